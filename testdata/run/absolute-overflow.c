#include <stdlib.h>
int main(int argc, char **argv) {
    return abs(-2147483647 - argc) > 0;
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/absolute-overflow.c:3:12: error: signed overflow: -(-2147483648) does not fit in 32 bits [runtime-fault]

