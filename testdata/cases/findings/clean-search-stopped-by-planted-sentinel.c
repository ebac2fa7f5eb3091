// dialect: pcc

int cells[101];

int position(int wanted) {
    int i = 0;
    cells[100] = wanted;
    while (cells[i] != wanted)
        i = i + 1;
    return i;
}
