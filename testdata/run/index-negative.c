#include <stdlib.h>
int main(int argc, char **argv) {
    long *block = calloc(3, sizeof *block);
    block[-argc] = 1;
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/index-negative.c:4:5: error: out-of-bounds write: index -1 of a heap block, which has 3 elements [runtime-fault]
// testdata/run/index-negative.c:3:19: note: allocated here

