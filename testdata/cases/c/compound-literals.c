// A compound literal is an object: static outside functions, and set anew at each evaluation.
// flags: -w
#include <stdio.h>

struct pair { int a, b; };
static int *primes = (int[]){2, 3, 5};
static struct pair *origin = &(struct pair){.b = 9};

static int sum(const int *cells, int count) { return count ? *cells + sum(cells + 1, count - 1) : 0; }

int main(void) {
    struct pair p = {1, 2};
    p = (struct pair){p.b, p.a};
    primes[0]++;
    printf("%d %d %d %d\n", p.a, p.b, sum(primes, 3), origin->b);
    for (int i = 0; i < 2; i++) {
        int *fresh = (int[2]){i};
        fresh[1] += 5;
        printf("%d,", sum(fresh, 2));
    }
    printf("%zu %d\n", sizeof (char[]){"abc"}, ++(int){4});
    return 0;
}

// out: 2 1 11 9
// out: 5,6,4 5
// exit: 0
