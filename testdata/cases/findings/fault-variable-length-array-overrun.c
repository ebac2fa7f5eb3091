// dialect: c
int input(void);

int last(unsigned n) {
    int cells[n];
    for (unsigned i = 0; i <= n; i++)
        cells[i] = input(); // want: out-of-bounds
    return cells[0];
}
