#include <alloca.h>
#include <stdio.h>
#define APART __attribute__((noinline))

volatile int n = 40;
APART void show(const void *p, int at) { printf("%02x ", ((const unsigned char *)p)[at]); }
APART void dirty(void) { volatile char b[2048]; for (int i = 0; i < 2048; i++) b[i] = 85; }

APART void fresh(void) {
    unsigned scalar;
    printf("%02x ", scalar >> 24);
    char array[300];
    show(array, 299);
    struct { char c; long l; } padded;
    show(&padded, 3);
    char dynamic[n];
    show(dynamic, 39);
    show(alloca(n), 20);
    for (int i = 0; i < 2; i++) {
        char again[4];
        show(again, 1);
        again[1] = 9;
    }
    switch (n) {
        unsigned char skipped, passed[8];
    default:
        printf("%02x ", skipped);
        show(passed, 7);
    }
}

int main(void) { dirty(); fresh(); }
