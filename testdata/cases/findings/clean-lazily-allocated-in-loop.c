// dialect: pcc
int input(void);
void *calloc(unsigned long count, unsigned long size);
void free(void *block);

int latest(int rounds) {
    int *cell = 0;
    int value = 0;
    for (int i = 0; i < rounds; i = i + 1) {
        if (i == 0)
            cell = calloc(1, sizeof(int));
        *cell = *cell + input();
        value = *cell;
    }
    free(cell);
    return value;
}
