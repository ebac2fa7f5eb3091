// dialect: pcc

int codes[12];

int count(void) {
    int n = 0;
    while (codes[n] != 0)
        n = n + 1;
    return n;
}
