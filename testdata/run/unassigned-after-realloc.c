#include <stdlib.h>
int main(void) {
    char *block = realloc(realloc(calloc(5000, 1), 4999), 5000);
    if (block[4998] == 0)
        return block[4999];
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/unassigned-after-realloc.c:5:9: error: an unassigned value becomes the exit status [runtime-fault]
// testdata/run/unassigned-after-realloc.c:5:16: note: this memory holds no assigned value

