// dialect: pcc

int codes[12];

int position(int wanted) {
    int i = 0;
    while (codes[i] != wanted && i < 12) // want: out-of-bounds
        i = i + 1;
    return i;
}
