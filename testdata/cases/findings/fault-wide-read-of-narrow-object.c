// dialect: pcc
int input(void);

long widened(void) {
    int narrow = input();
    return *(long *) &narrow; // want: out-of-bounds
}
