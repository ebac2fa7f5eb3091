// dialect: pcc
void output(int value);

int cells[200];

void runs(void) {
    int length = 1;
    for (int i = 1; i <= 200; i = i + 1) {
        if (i == 200 || cells[i] != cells[i - 1]) {
            output(length);
            length = 0;
        }
        length = length + 1;
    }
}
