// A transparent union is passed as its first member, and is compatible with each as a parameter.
// flags: -std=gnu17
// exit: 0
#include <assert.h>

typedef union { int *i; const long *l; } __attribute__((transparent_union)) either;
typedef union { int i; unsigned u; } __attribute__((transparent_union)) number;

static int first(either e) { return *e.i; }
static int plain(int *p) { return *p; }
static unsigned twice(number n) { return n.u * 2; }
static int again(either);
static int again(int *p) { return *p + 1; }

int main(void) {
    int x = 3;
    either e = {&x};
    int (*by_member)(int *) = first, (*by_union)(either) = plain;
    assert(first(&x) == 3 && first(e) == 3 && again(&x) == 4);
    assert(by_member(&x) == 3 && by_union(&x) == 3 && by_union(e) == 3);
    assert(twice(x) == 6 && twice(4u) == 8 && twice((number) {5}) == 10);
}
