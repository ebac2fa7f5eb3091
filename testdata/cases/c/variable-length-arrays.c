// Sizes are fixed at the declaration, and the memory is freed with the scope.
// flags: -w
#include <stdio.h>

static int trace(int n, int m[n][n]) {
    int sum = 0;
    for (int i = 0; i < n; i++) sum += m[i][i];
    return sum + sizeof m[0];
}

int main(void) {
    int n = 3;
    typedef int Row[n];
    int grid[n][n];
    n = 100;
    for (int i = 0; i < 9; i++) grid[i / 3][i % 3] = i;
    Row *row = grid;
    row += 2;
    printf("%zu %zu %d %td %d\n", sizeof grid, sizeof(Row), (*row)[1], row - grid, trace(3, grid));
    printf("%zu\n", sizeof(char[n + 1][2]));
    int rounds = 0;
again:;
    char buffer[n * 10000];
    buffer[n] = 1;
    if ((rounds += buffer[n]) < 50) goto again;
    for (int i = 0; i < 50; i++) {
        char block[n * 10000];
        block[i] = 1;
        if (block[i]) continue;
    }
    int k = 0;
    size_t size = sizeof *(k++, row);
    printf("%zu %d\n", size, k);
    return rounds;
}

// out: 36 12 7 2 24
// out: 202
// out: 12 1
// exit: 50
