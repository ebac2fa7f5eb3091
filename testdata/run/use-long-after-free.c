// The block's entry has been reused, and the stale pointer still misses.
#include <stdlib.h>
int main(void) {
    int *old = calloc(1, 4);
    free(old);
    for (int i = 0; i < 8200; i++)
        free(malloc(4));
    return *old;
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/use-long-after-free.c:8:12: error: read through a pointer to no live object [runtime-fault]
// testdata/run/use-long-after-free.c:8:12: note: it is made up, or what it pointed to is long gone

