// dialect: pcc
// ignore: constant-condition

int grid[40][40];

void clear(void) {
    for (int i = 0; i < 40; i = i + 1)
        for (int j = 0; i < 40; j = j + 1)
            grid[i][j] = 0; // want: out-of-bounds
}
