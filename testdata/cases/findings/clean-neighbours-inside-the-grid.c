// dialect: pcc

int grid[100][100];

int around(void) {
    int all = 0;
    for (int row = 0; row < 100; row = row + 1)
        for (int column = 0; column < 100; column = column + 1)
            for (int step = -1; step <= 1; step = step + 1) {
                int next = row + step;
                if (next < 0 || next >= 100)
                    continue;
                all = all + grid[next][column];
            }
    return all;
}
