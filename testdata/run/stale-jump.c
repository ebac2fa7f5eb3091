#include <setjmp.h>
jmp_buf place;
void mark(void) { setjmp(place); }
int main(void) {
    mark();
    longjmp(place, 1);
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/stale-jump.c:6:5: error: `longjmp` to a function that is not running [runtime-fault]

