// dialect: pcc
void *malloc(unsigned long size);

long *zeros(unsigned long n) {
    long *cells = malloc(n);
    for (unsigned long i = 0; i < n; i = i + 1)
        cells[i] = 0; // want: out-of-bounds
    return cells;
}
