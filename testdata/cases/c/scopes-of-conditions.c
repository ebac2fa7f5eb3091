// What a condition or a list of parameters declares ends with its statement or function.
// flags: -std=c17
// ignore: constant-condition, unreachable
// exit: 0
#include <assert.h>

enum { A = 1 };
typedef char T;
struct s { char c; };

static int hides(enum { T = 7 } e) { return T * 2 + e; }

int main(void) {
    if (sizeof(enum { A = 2 })) assert(A == 2);
    if (!sizeof(enum { T = 3 })) return 1;
    else if (sizeof(enum { A = 4 })) assert(T * A == 12);
    while (!sizeof(struct s { int i[2]; })) {}
    do {} while (!sizeof(enum { A = 5 }));
    switch (sizeof(enum { A = 4 })) { case A: break; default: return 1; }
    T t = A;
    assert(t == 1 && sizeof(struct s) == 1 && hides(0) == 14);
}
