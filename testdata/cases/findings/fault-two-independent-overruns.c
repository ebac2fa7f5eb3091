// dialect: pcc

int a[4];
int b[4];

int both(void) {
    a[4] = 1; // want: out-of-bounds
    b[-1] = 2; // want: out-of-bounds
    return a[4];
}
