// dialect: pcc
void *malloc(unsigned long size);
void *calloc(unsigned long count, unsigned long size);

int **matrix(int n) {
    int **rows = malloc((n - 1) * sizeof(int *));
    for (int i = 0; i < n; i = i + 1)
        rows[i] = calloc(n, sizeof(int)); // want: out-of-bounds
    return rows;
}
