// dialect: pcc
void *malloc(unsigned long size);

int *squares(int n) {
    int *table = malloc(n * sizeof(int));
    if (!table)
        return 0;
    for (int i = 0; i <= n; i = i + 1)
        table[i] = i; // want: out-of-bounds
    return table;
}
