// dialect: pcc

int counts[10];

void tally(char digit) {
    if (digit >= '0' && digit <= '9')
        counts[digit] = counts[digit] + 1; // want: out-of-bounds
}
