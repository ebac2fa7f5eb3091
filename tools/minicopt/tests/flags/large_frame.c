#include <malloc.h>
#include <setjmp.h>
#include <stdio.h>

static jmp_buf back;
__attribute__((noinline)) static void work(int i) {
    volatile char large[3 << 20];
    large[i] = 1;
    longjmp(back, 1);
}

int main(void) {
    for (volatile int i = 0; i < 100; i++)
        if (!setjmp(back)) work(i);
    struct mallinfo2 heap = mallinfo2();
    printf("%zu MiB\n", (heap.hblkhd + heap.uordblks) >> 20);
}
