// dialect: pcc

int last(int *unused, int count) {
    int cells[4] = {1, 2, 3, 4};
    if (count == 0)
        return cells[count - 1]; // want: out-of-bounds
    return *unused;
}
