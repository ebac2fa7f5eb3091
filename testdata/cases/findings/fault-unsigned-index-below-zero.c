// dialect: pcc

int before(unsigned at) {
    int cells[4] = {1, 2, 3, 4};
    if (at != 0)
        return 0;
    return cells[at - 1]; // want: out-of-bounds
}
