// What is assigned after `setjmp` may be seen when it returns again.
#include <setjmp.h>
jmp_buf on_error;
void work(void);

int attempt(void) {
    int stage = 0;
    if (setjmp(on_error)) return stage != 0 ? 1 : 2;
    stage = 1;
    work();
    return 0;
}
