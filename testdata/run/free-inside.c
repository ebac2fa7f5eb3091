#include <stdlib.h>
int main(void) {
    char *block = malloc(8);
    free(block + 2);
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/free-inside.c:4:5: error: `free` of a pointer 2 bytes into a heap block [runtime-fault]
// testdata/run/free-inside.c:3:19: note: allocated here

