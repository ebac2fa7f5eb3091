// A name is a type or a variable according to the innermost declaration.
// flags: -w
#include <stdio.h>

typedef int T;
typedef T Row[3], (*Map)(T);
typedef struct node Node;
struct node { T T; Node *next; };

static int shadow(int T) { return T * 2; }
static int apply(int(T), T);
static int apply(int f(T), T x) { return f(x); }

int main(void) {
    Row row = {1, 2, 3};
    Map map = shadow;
    Node last = {4, 0}, first = {5, &last};
    {
        T T = sizeof(T);
        T *= 2;
        printf("%d\n", T);
    }
    {
        typedef char T;
        printf("%zu %zu\n", sizeof(T), sizeof(Row));
    }
    for (int T = 0; T < 1; T++) goto T;
T:;
    T after = first.next->T;
    { enum { T = 9 }; after += T; }
    return apply(map, row[2]) + after;
}

// out: 8
// out: 1 12
// exit: 19
