// dialect: pcc
void *calloc(unsigned long count, unsigned long size);
void free(void *block);

int rows(void) {
    int *row[3];
    for (int i = 0; i < 3; i = i + 1)
        row[i] = calloc(4, sizeof(int));
    for (int i = 0; i < 3; i = i + 1)
        free(row[i]);
    return row[1][0]; // want: use-after-free
}
