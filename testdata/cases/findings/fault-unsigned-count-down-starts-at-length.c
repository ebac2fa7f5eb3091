// dialect: pcc
void output(int value);
void *calloc(unsigned long count, unsigned long size);
void free(void *block);

void show(unsigned long n) {
    int *cells = calloc(n, sizeof(int));
    for (unsigned long i = n; i > 0; i = i - 1)
        output(cells[i]); // want: out-of-bounds
    free(cells);
}
