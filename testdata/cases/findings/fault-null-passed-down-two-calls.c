// dialect: pcc

static int first(int *cells) {
    return cells[0];
}

static int doubled(int *cells) {
    return 2 * first(cells);
}

int of_nothing(int *cells) {
    if (cells)
        return 0;
    return doubled(cells); // want: null-deref
}
