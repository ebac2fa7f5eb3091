#include <setjmp.h>
#include <stdlib.h>
static jmp_buf back;
static void handler(void) {
    longjmp(back, 1);
}
int main(void) {
    atexit(handler);
    if (setjmp(back) == 0)
        exit(0);
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/jump-from-exit-handler.c:5:5: error: `longjmp` to a function that is not running [runtime-fault]
// testdata/run/jump-from-exit-handler.c:10:9: note: `handler` is called here, in `main`

