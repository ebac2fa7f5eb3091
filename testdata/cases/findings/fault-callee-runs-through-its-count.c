// dialect: pcc
void *calloc(unsigned long count, unsigned long size);

static int sum(int *cells, int count) {
    int all = 0;
    for (int i = 0; i <= count; i = i + 1)
        all = all + cells[i];
    return all;
}

int total(int n) {
    int *cells = calloc(n, sizeof(int));
    return sum(cells, n); // want: out-of-bounds
}
