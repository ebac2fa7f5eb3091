// dialect: pcc
int input(void);

int total(void) {
    int cells[8];
    int sum = 0;
    for (int i = 0; i < 8; i = i + 1)
        cells[i] = input();
    for (int i = 1; i <= 8; i = i + 1)
        sum = sum + cells[i]; // want: out-of-bounds
    return sum;
}
