// dialect: pcc
int input(void);

int cells[8];

void store_signs(void) {
    for (int i = 0; i <= 8; i = i + 1) {
        if (input() < 0)
            cells[i] = -1; // want: out-of-bounds
        else
            cells[i] = 1;
    }
}
