// dialect: pcc

int totals[300];

int sum(void) {
    int all = 0;
    int *p = totals + 300;
    while (p != totals) {
        p = p - 1;
        all = all + *p;
    }
    return all;
}
