// dialect: pcc

int last(void) {
    long cells[5] = {1, 2, 3, 4, 5};
    int count = sizeof cells / sizeof cells[0];
    return cells[count]; // want: out-of-bounds
}
