// dialect: pcc

int cells[10];

int after_search(int wanted) {
    int i = 0;
    while (i < 10 && cells[i] != wanted)
        i = i + 1;
    if (i == 10)
        return cells[i]; // want: out-of-bounds
    return i;
}
