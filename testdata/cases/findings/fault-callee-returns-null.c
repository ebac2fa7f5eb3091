// dialect: pcc

static int slots[4];

static int *slot(int index) {
    if (index < 0 || index > 3)
        return 0;
    return &slots[index];
}

int fifth(void) {
    *slot(3) = 1;
    return *slot(4); // want: null-deref
}
