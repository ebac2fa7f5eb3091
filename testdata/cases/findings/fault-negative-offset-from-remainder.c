// dialect: pcc

int table[7];

int weekday_before(void) {
    int today = 0;
    return table[(today - 1) % 7]; // want: out-of-bounds
}
