// dialect: pcc

int levels[16];

int level(int i) {
    if (i > 15)
        i = 16;
    return levels[i]; // want: out-of-bounds
}
