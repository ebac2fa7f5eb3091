// dialect: pcc

static void set_sign(int *into, int value) {
    if (value < 0)
        *into = -1;
    else
        *into = 1;
}

void lost(int value) {
    set_sign(0, value); // want: null-deref
}
