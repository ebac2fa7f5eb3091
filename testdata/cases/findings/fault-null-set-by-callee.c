// dialect: pcc

static void take(int **from, int **to) {
    *to = *from;
    *from = 0;
}

int moved(int *source) {
    int *target;
    take(&source, &target);
    return *target + *source; // want: null-deref
}
