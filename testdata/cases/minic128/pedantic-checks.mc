// flags: -pedantic-errors
integer main() {
    integer n;
    scanf("%d", &n);
    if (n + 5) { n = 9 - n; } // want: error:int-condition
    if (n < 1)
        if (n < 0) return 2;
        else return 3; // want: error:dangling-else
} // want: error:missing-return
