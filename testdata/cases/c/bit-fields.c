// Layout, truncation, sign and promotion of bit-fields.
// flags: -w
#include <stdio.h>

struct flags { unsigned a : 3; int b : 5; _Bool on : 1; unsigned : 0; long wide : 40; char tail; };
struct __attribute__((packed)) tight { char first; unsigned x : 30; unsigned long y : 60; };
static struct flags fixed = {9, -3, 2, -2, 'x'};

int main(void) {
    struct flags f = {0};
    printf("%zu %zu\n", sizeof f, sizeof(struct tight));
    printf("%d %d %d %ld %c\n", fixed.a, fixed.b, fixed.on, (long)fixed.wide, fixed.tail);
    int kept = f.a = 13;
    f.b = 15;
    int old = f.b++;
    printf("%d %d %d %d\n", kept, old, f.b, f.a - 6 < 0);
    f.a /= -1, f.on += 2, f.wide = 1L << 39;
    printf("%d %d %ld %d\n", f.a, f.on, (long)f.wide, (unsigned)f.a - 6 < 0);
    struct tight t = {1, -1, 0x123456789abcdef};
    t.x -= 5;
    printf("%d %x %lx\n", t.first, t.x, (unsigned long)t.y);
    return 0;
}

// out: 16 13
// out: 1 -3 1 -2 x
// out: 5 15 -16 1
// out: 3 1 -549755813888 0
// out: 1 3ffffffa 123456789abcdef
// exit: 0
