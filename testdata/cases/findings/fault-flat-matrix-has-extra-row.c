// dialect: pcc
void *calloc(unsigned long count, unsigned long size);

long *identity(int rows, int columns) {
    long *cells = calloc(rows * columns, sizeof(long));
    cells[rows * columns] = 1; // want: out-of-bounds
    return cells;
}
