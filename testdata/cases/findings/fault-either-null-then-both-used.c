// dialect: pcc

int larger(int *a, int *b) {
    if (!a && !b)
        return *a; // want: null-deref
    return 0;
}
