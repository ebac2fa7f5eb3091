// Counts the placements of queens by backtracking, and calls a doubly recursive function.
int putchar(int c);

static void show(unsigned long n) {
    if (n > 9) show(n / 10);
    putchar('0' + (int) (n % 10));
}

static int is_safe(int *columns, int row, int column) {
    for (int earlier = 0; earlier < row; earlier = earlier + 1) {
        int gap = columns[earlier] - column;
        if (gap == 0 || gap == row - earlier || gap == earlier - row) return 0;
    }
    return 1;
}

static int place(int *columns, int row, int size) {
    int count = 0;
    if (row == size) return 1;
    for (int column = 0; column < size; column = column + 1) {
        if (!is_safe(columns, row, column)) continue;
        columns[row] = column;
        count = count + place(columns, row + 1, size);
    }
    return count;
}

static long binomial(int n, int k) {
    return k == 0 || k == n ? 1 : binomial(n - 1, k - 1) + binomial(n - 1, k);
}

int main(void) {
    int columns[16];
    show(place(columns, 0, 12) + binomial(28, 13));
    return 0;
}
