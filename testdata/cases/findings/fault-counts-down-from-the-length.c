// dialect: pcc
void output(int value);

int backwards(void) {
    int cells[6] = {1, 2, 3, 4, 5, 6};
    for (int i = 6; i > 0; i = i - 1)
        output(cells[i]); // want: out-of-bounds
    return 0;
}
