// dialect: pcc
int input(void);
void *malloc(unsigned long size);
void free(void *block);

static int fill(int *cell) {
    *cell = input();
    if (*cell < 0) {
        free(cell);
        return -1;
    }
    return 0;
}

int once(void) {
    int *cell = malloc(sizeof(int));
    if (fill(cell) != 0)
        return 0;
    int value = *cell;
    free(cell);
    return value;
}
