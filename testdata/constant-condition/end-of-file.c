// `EOF` is the same in every configuration, so a byte that can never equal it is a finding.
#include <stdio.h>

int count(void) {
    unsigned char byte;
    int total = 0;
    while ((byte = getchar()) != EOF) total += byte;
    return total;
}

int count_rightly(void) {
    int byte, total = 0;
    while ((byte = getchar()) != EOF) total += byte;
    return total;
}

// args: --format=short
// expected stderr:
// testdata/constant-condition/end-of-file.c:7:12: warning: `(byte = getchar()) != EOF` is always true [constant-condition]
// testdata/constant-condition/end-of-file.c:8:5: note: so this never runs
// testdata/constant-condition/end-of-file.c:7:12: note: the range of `byte = getchar()` is [0, 255]

