// dialect: pcc

int cells[1000];

int rises(void) {
    int count = 0;
    for (int i = 0; i < 1000; i = i + 1)
        if (i + 1 < 1000 && cells[i] < cells[i + 1])
            count = count + 1;
    return count;
}
