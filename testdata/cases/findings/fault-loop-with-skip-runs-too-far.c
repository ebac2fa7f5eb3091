// dialect: pcc
int input(void);

int cells[8];

void store_positive(void) {
    for (int i = 0; i <= 8; i = i + 1) {
        int next = input();
        if (next < 0)
            next = -next;
        cells[i] = next; // want: out-of-bounds
    }
}
