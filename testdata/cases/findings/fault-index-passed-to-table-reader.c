// dialect: pcc

int table[4];

static int entry(int index) {
    return table[index];
}

int fifth(void) {
    return entry(3) + entry(4); // want: out-of-bounds
}
