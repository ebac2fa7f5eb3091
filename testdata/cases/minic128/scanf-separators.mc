integer main() {
    integer a, b;
    for (integer i = 0; i < 3; i = i + 1) {
        integer count = scanf("%d,%d", &a, &b);
        printf("%d %d %d\n", count, a, b);
    }
    printf("%d\n", scanf("n=%d", &a));
    return 0;
}
// in: 1,2 3 4,5
// out: 2 1 2
// out: 1 3 0
// out: 2 4 5
// out: 0
// exit: 0
