// dialect: pcc
int input(void);

int is_sorted(void) {
    int cells[1000];
    for (int i = 0; i < 1000; i = i + 1)
        cells[i] = input();
    for (int i = 0; i < 1000; i = i + 1)
        if (cells[i] > cells[i + 1]) // want: out-of-bounds
            return 0;
    return 1;
}
