// The values and sizes of enums, and unions read through another member.
// flags: -w
#include <stdio.h>

enum color { RED, GREEN = 5, BLUE, NEXT = BLUE + 10 };
enum sign { MINUS = -1, PLUS = 1 };
enum wide { LEAST = -1, HUGE = 0x80000000 };
enum __attribute__((packed)) tiny { ONE = 1, MANY = 200 };
union pun { float real; unsigned bits; unsigned char bytes[4]; };
struct tagged { int kind; union { long whole; struct { short low, high; }; }; };

int main(void) {
    enum color c = BLUE;
    printf("%d %d %d %d\n", c, NEXT, (enum color)-1 > 0, (enum sign)-1 > 0);
    printf("%zu %zu %zu\n", sizeof c, sizeof HUGE, sizeof(enum tiny));
    union pun p = {1.5f}, q = (union pun)0x40490fdbu;
    printf("%x %d %.4f\n", p.bits, p.bytes[3], q.real);
    struct tagged t = {.kind = 1, .whole = 0x20001};
    printf("%d %d %zu\n", t.low, t.high, sizeof t);
    return 0;
}

// out: 6 16 1 0
// out: 4 8 1
// out: 3fc00000 63 3.1416
// out: 1 2 16
// exit: 0
