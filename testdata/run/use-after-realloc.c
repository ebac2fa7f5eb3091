// A large block that grows a little keeps its bytes, but not its address.
#include <stdlib.h>
int main(void) {
    char *old = calloc(5000, 1), *new = realloc(old, 5001);
    return new[4999] + old[0];
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/use-after-realloc.c:5:24: error: read of a heap block that has been freed [runtime-fault]
// testdata/run/use-after-realloc.c:4:17: note: allocated here
// testdata/run/use-after-realloc.c:4:41: note: freed here

