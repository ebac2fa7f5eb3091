#include <stdlib.h>
int main(void) {
    int local;
    free(&local);
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/free-local.c:4:5: error: `free` of `local`, which is not on the heap [runtime-fault]
// testdata/run/free-local.c:3:9: note: declared here

