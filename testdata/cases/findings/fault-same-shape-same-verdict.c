// A zero divisor is found wherever a null pointer would be.
int fetch(int c, int *p) {
    if (c) p = 0;
    return *p; // want: null-deref
}

int divide(int c, int d) {
    if (c) d = 0;
    return 10 / d; // want: div-by-zero
}
