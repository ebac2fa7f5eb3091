// dialect: pcc
void output(int value);

int read_if_there(int *cell) {
    int is_there = 0;
    if (cell)
        is_there = 1;
    output(is_there);
    if (is_there)
        return *cell;
    return 0;
}
