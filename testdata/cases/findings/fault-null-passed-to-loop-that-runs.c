// dialect: pcc

static int sum(int *cells, int count) {
    int all = 0;
    for (int i = 0; i < count; i = i + 1)
        all = all + cells[i];
    return all;
}

int three_of_nothing(void) {
    return sum(0, 3); // want: null-deref
}
