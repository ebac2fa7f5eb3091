// dialect: pcc

static int *table;

int first(void) {
    return table[0]; // want: null-deref
}
