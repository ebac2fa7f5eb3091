// dialect: pcc

int totals[300];

void clear(void) {
    int *end = totals + 300;
    for (int *p = totals; p <= end; p = p + 1)
        *p = 0; // want: out-of-bounds
}
