// dialect: pcc

int *larger(int a, int b) {
    return a > b ? &a : &b; // want: dangling-pointer
}
