// dialect: pcc

int totals[300];

int sum(void) {
    int all = 0;
    for (int *p = totals + 299; p >= totals; p = p - 1)
        all = all + p[-1]; // want: out-of-bounds
    return all;
}
