// `longjmp` leaves several frames, and volatile locals keep their last value.
// flags: -w
#include <setjmp.h>
#include <stdio.h>

static jmp_buf handler;

static void descend(int depth, int code) {
    if (depth == 0) longjmp(handler, code);
    descend(depth - 1, code);
}

int main(void) {
    volatile int rounds = 0;
    int unchanged = 40;
    switch (setjmp(handler)) {
    case 0: rounds++; descend(3, 0); break;
    case 1: rounds++; descend(1, 7); break;
    default: printf("%d\n", rounds);
    }
    return unchanged + rounds;
}

// out: 2
// exit: 42
