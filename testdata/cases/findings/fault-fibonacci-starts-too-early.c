// dialect: pcc
void *malloc(unsigned long size);

long fibonacci(int n) {
    long *known = malloc((n + 2) * sizeof(long));
    known[0] = 1;
    for (int i = 1; i <= n; i = i + 1)
        known[i] = known[i - 1] + known[i - 2]; // want: out-of-bounds
    return known[0];
}
