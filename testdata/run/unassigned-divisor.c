#include <stdlib.h>
int main(void) {
    int *block = malloc(8);
    block[0] = 4;
    int spoiled = block[1] / block[0];
    return block[0] / spoiled;
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/unassigned-divisor.c:6:12: error: an unassigned value is used as a divisor [runtime-fault]
// testdata/run/unassigned-divisor.c:5:19: note: this memory holds no assigned value

