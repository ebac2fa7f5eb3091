// dialect: pcc
void output(int value);
void *calloc(unsigned long count, unsigned long size);
void free(void *block);

void work(int *given) {
    int *cell = given;
    int is_own = 0;
    if (!given) {
        cell = calloc(1, sizeof(int));
        is_own = 1;
    }
    output(*cell);
    if (is_own)
        free(cell);
    if (!is_own)
        output(*cell);
}
