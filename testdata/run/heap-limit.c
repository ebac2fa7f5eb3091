#include <stdlib.h>
int main(void) {
    return malloc(3000000000) == 0;
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/heap-limit.c:3:12: error: out of memory: no room for 3000000000 more bytes within 2048 MiB and what the system has [runtime-fault]

