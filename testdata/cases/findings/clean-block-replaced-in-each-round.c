// dialect: pcc
int input(void);
void *malloc(unsigned long size);
void *calloc(unsigned long count, unsigned long size);
void free(void *block);

int latest(int rounds) {
    int *cell = calloc(1, sizeof(int));
    for (int i = 0; i < rounds; i = i + 1) {
        int before = *cell;
        free(cell);
        cell = malloc(sizeof(int));
        *cell = before + input();
    }
    return *cell;
}
