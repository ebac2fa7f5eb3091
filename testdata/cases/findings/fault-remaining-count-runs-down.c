// dialect: pcc
int input(void);

int totals[300];

void fill(void) {
    int *p = totals;
    int left = 301;
    while (left) {
        *p = input(); // want: out-of-bounds
        p = p + 1;
        left = left - 1;
    }
}
