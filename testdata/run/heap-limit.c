#include <stdlib.h>
int main(void) {
    return malloc(3000000000) == 0;
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/heap-limit.c:3:12: error: out of memory: 8962 bytes of at most 2048 MiB are in use, and there is no room for 3000000000 more [runtime-fault]

