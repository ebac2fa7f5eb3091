// dialect: pcc

int grid[3][5];

int sum(void) {
    int all = 0;
    int (*row)[5] = grid;
    for (; row < &grid[3]; row = row + 1)
        all = all + (*row)[4];
    return all + row[-1][0];
}
