// A store kills those to the same bytes, but one through a varying index kills nothing.
int f(int n) {
    int a[2];
    int x = 1;
    a[0] = 5;
    while (n < 2) {
        x = 2;
        a[n] = 6;
        n = 9;
    }
    return x + a[0];
}

// args: --no-ssa '--passes=print<reaching-definitions>'
