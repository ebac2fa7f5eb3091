// dialect: pcc
void *calloc(unsigned long count, unsigned long size);
void *realloc(void *block, unsigned long size);

int shrink(void) {
    int *cells = calloc(10, sizeof(int));
    cells = realloc(cells, 5 * sizeof(int));
    return cells[7]; // want: out-of-bounds
}
