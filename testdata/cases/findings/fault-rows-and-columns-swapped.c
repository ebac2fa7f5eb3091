// dialect: pcc

int grid[3][5];

void number(void) {
    for (int row = 0; row < 3; row = row + 1)
        for (int column = 0; column < 5; column = column + 1)
            grid[column][row] = row; // want: out-of-bounds
}
