#include <assert.h>
int main(int argc, char **argv) {
    assert(argc == 2);
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/assertion.c:3:5: error: assertion failed: `argc == 2` [runtime-fault]

