// dialect: pcc

int table[8];

int entry(int bits) {
    return table[(bits & 7) + 8]; // want: out-of-bounds
}
