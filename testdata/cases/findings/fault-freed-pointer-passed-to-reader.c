// dialect: pcc
void free(void *block);

static int value_of(int *cell) {
    return *cell;
}

int late(int *cell) {
    free(cell);
    return value_of(cell); // want: use-after-free
}
