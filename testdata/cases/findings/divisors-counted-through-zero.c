// dialect: pcc
int input(void);
void output(int value);

void down_to_zero(void) {
    for (int i = 5; i >= 0; i = i - 1) output(100 / i); // want: div-by-zero
}

void across_zero(void) {
    for (int i = 0; i <= 6; i = i + 2) output(100 % (i - 4)); // want: div-by-zero
}

void steps_over_zero(void) {
    for (int i = -5; i <= 5; i = i + 2) output(100 / i);
}

void stops_before_zero(void) {
    for (int i = 9; i != 3; i = i - 3) output(100 / i);
}

void may_leave_first(void) {
    for (int i = 5; i >= 0; i = i - 1) {
        output(100 / i);
        if (input()) break;
    }
}

void skips_zero(void) {
    for (int i = -3; i <= 3; i = i + 1)
        if (i != 0) output(100 / i);
}
