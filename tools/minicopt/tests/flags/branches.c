#include <setjmp.h>
#include <stdio.h>
#include <string.h>

volatile int total;
jmp_buf back;
__attribute__((noinline)) void dispatch(int i) {
    switch (i) {
    case 0: total += 5; break;
    case 1: total *= 3; break;
    case 2: total -= 3; break;
    case 3: total ^= 9; break;
    case 4: total <<= 2; break;
    }
}
int leaf(void) { return 1; }

int main(void) {
    for (volatile int i = setjmp(back); i < 3; i++) dispatch(i);
    void *volatile code = leaf;
    printf("%d %s %d\n", __CET__, memcmp(code, "\xf3\x0f\x1e\xfa", 4) ? "bare" : "marked", total);
}
