// Definitions without prototypes, whose arguments arrive promoted.
// flags: -std=gnu89 -w
int printf(const char *, ...);

double mix(small, real, text)
    char small;
    float real;
    char *text;
{
    return small + real + *text;
}

static twice(x) { return 2 * x; }
int unknown();

main() {
    printf("%g %d %d %d\n", mix(257, 1.5f, "\2"), twice(4), unknown('a', 2L), undeclared(3));
    return 0;
}

int unknown(int a, long b) { return a + b; }
int undeclared(int x) { return -x; }

// out: 4.5 8 99 -3
// exit: 0
