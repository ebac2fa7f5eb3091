#include <stdlib.h>
int main(void) {
    char *block = malloc(1);
    free(realloc(block, 100));
    free(block);
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/double-free.c:5:5: error: `free` of a heap block that is already freed [runtime-fault]
// testdata/run/double-free.c:3:19: note: allocated here
// testdata/run/double-free.c:4:10: note: freed here

