#include <stdlib.h>
int main(void) {
    abort();
}

// args: --run -w --format=short
// expected exit status: 134
// expected stderr: testdata/run/abort.c:3:5: error: the program called `abort` [runtime-fault]
