// dialect: pcc
void *realloc(void *block, unsigned long size);
void free(void *block);

int *grown(int *cells, int count) {
    int *larger = realloc(cells, (count + 1) * sizeof(int));
    if (!larger) {
        free(cells);
        return 0;
    }
    larger[count] = 0;
    return larger;
}
