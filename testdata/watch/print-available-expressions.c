// `a + b` is available at the end, and `a * c` is not, since one path assigns `c`. The first operand
// of `c++ - b` is no longer what `c` holds. A store through `q` may change `*p`.
int f(int a, int b, int c, int *p, int *q) {
    int x = a + b;
    int y = a * c;
    if (x) y = c++ - b;
    else *q = *p;
    return (a + b) ^ (a * c);
}

// args: --no-ssa '--passes=print<available-expressions>'
