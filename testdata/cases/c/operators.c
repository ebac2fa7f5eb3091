// Every operator, with the promotions and conversions of its operands.
// flags: -w
#include <stdio.h>

int main(void) {
    int a = -17, b = 5;
    unsigned u = 3;
    unsigned char small = 200;
    signed char tiny = -100;
    printf("%d %d %d %d %d\n", a / b, a % b, a >> 2, b << 3, ~a);
    printf("%d %d %d %d\n", a & b, a | b, a ^ b, !a + +b);
    printf("%d %d %d\n", a < u, a < (long)u, small + small);
    small += 100, tiny -= 100, u -= 4;
    printf("%d %d %u\n", small, tiny, u);
    a *= 2.5, b /= 0.5f, small <<= 3, tiny >>= 1, u %= 7, a &= ~1, b |= 1, u ^= 9;
    printf("%d %d %d %d %u\n", a, b, small, tiny, u);
    short s = 32767;
    s++;
    printf("%d %zu %zu\n", s, sizeof(s + s), sizeof(s++));
    printf("%lu %ld\n", (unsigned long)-1 >> 60, 1 ? -1 : 1u + 0L);
    printf("%zu %zu %zu\n", sizeof 0x80000000, sizeof 2147483648, sizeof(1 << 2L));
    printf("%d %d %d\n", 'ab', '\377', 0b101 + 017);
    int v[3] = {1, 2, 3}, *p = v;
    *p++ += 10;
    1[p] = --*p + 5;
    printf("%d %d %d %td\n", v[0], v[1], v[2], &v[3] - p);
    return (a = 0) || (b = 7, b > 6 && !a);
}

// out: -3 -2 -5 40 16
// out: 5 -17 -22 5
// out: 0 1 400
// out: 44 56 4294967295
// out: -42 11 96 28 10
// out: -32768 4 2
// out: 15 -1
// out: 4 8 4
// out: 24930 -1 20
// out: 11 1 6 2
// exit: 1
