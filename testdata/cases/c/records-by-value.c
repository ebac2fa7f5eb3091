// Structs of every passing class as arguments, results and operands.
// flags: -w
#include <stdio.h>

struct tiny { char a[3]; };
struct reals { float x, y, z; };
struct mixed { double d; int i; };
struct wide { long double value; };
struct big { long cells[5]; };
static struct big shared = {{1, 2, 3, 4, 5}};

static struct tiny flip(struct tiny t) { return (struct tiny){{t.a[2], t.a[1], t.a[0]}}; }
static struct reals scale(struct reals r, struct mixed m) { r.z *= m.d + m.i; return r; }
static struct wide halve(struct wide w) { w.value /= 2; return w; }
static struct big bump(struct big b) { b.cells[4]++; return b; }
static long last(struct big b, int ignored) { return b.cells[4] + ignored * 0; }

int main(void) {
    printf("%d\n", flip((struct tiny){{1, 2, 3}}).a[0]);
    printf("%g\n", scale((struct reals){1, 2, 3}, (struct mixed){0.5, 1}).z);
    printf("%Lg\n", halve((struct wide){5}).value);
    struct big a, b = a = bump(bump(shared));
    shared = bump(shared);
    printf("%ld %ld %ld\n", a.cells[4], (b.cells[0] ? shared : b).cells[4], last((0, b), 1));
    return 0;
}

// out: 3
// out: 4.5
// out: 2.5
// out: 7 6 7
// exit: 0
