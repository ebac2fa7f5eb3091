// miniC-128: a factorial that needs more than 64 bits.
integer main() {
    integer product = 1;
    for (integer n = 2; n <= 30; n = n + 1) product = product * n;
    printf("%d\n", product);
    return 0;
}
// out: 265252859812191058636308480000000
// exit: 0
