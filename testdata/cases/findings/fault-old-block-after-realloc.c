// dialect: pcc
void *realloc(void *block, unsigned long size);

int *grown(int *cells, int count) {
    int *larger = realloc(cells, (count + 1) * sizeof(int));
    if (!larger)
        return 0;
    cells[count] = 0; // want: use-after-free
    return larger;
}
