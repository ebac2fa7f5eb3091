// dialect: pcc
int input(void);
void output(int value);

void sort_ten(void) {
    int cells[100];
    for (int i = 0; i < 100; i = i + 1)
        cells[i] = input();
    for (int i = 0; i < 100; i = i + 1)
        for (int j = 0; j < 100 - i; j = j + 1)
            if (cells[j] > cells[j + 1]) { // want: out-of-bounds
                int kept = cells[j];
                cells[j] = cells[j + 1];
                cells[j + 1] = kept;
            }
    output(cells[0]);
}
