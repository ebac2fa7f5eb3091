// dialect: pcc
int input(void);

static void fill(int *cells, int count) {
    for (int i = 0; i < count; i = i + 1)
        cells[i] = input();
}

int first(void) {
    int cells[200];
    fill(cells, 201); // want: out-of-bounds
    return cells[0];
}
