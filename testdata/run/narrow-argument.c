#include <stdio.h>
int main(void) {
    printf("%ld\n", 1);
    printf("%ld\n", -1);
}

// args: --run -w --format=short
// expected exit status: 70
// expected stdout: 1

// expected stderr:
// testdata/run/narrow-argument.c:4:5: error: the format needs 64 bits as argument 2 [runtime-fault]

