// dialect: pcc
void output(int value);
void *calloc(unsigned long count, unsigned long size);
void free(void *block);

static void consume(int *cell) {
    output(*cell);
    free(cell);
}

void hand_over(void) {
    int *cell = calloc(1, sizeof(int));
    consume(cell);
    free(cell); // want: double-free
}
