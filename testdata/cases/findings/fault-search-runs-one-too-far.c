// dialect: pcc

int codes[12];

int position(int wanted) {
    for (int i = 0; i <= 12; i = i + 1)
        if (codes[i] == wanted) // want: out-of-bounds
            return i;
    return -1;
}
