// dialect: pcc

static void advance(int *at) {
    *at = *at + 4;
}

int skipped(void) {
    int cells[4] = {1, 2, 3, 4};
    int at = 0;
    advance(&at);
    return cells[at]; // want: out-of-bounds
}
