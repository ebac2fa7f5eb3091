// dialect: pcc

static int broken(int *cell) {
    if (!cell)
        return *cell; // want: null-deref
    return 0;
}

int caller(void) {
    return broken(0);
}
