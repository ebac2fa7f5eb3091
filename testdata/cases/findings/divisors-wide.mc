// Globals and arrays of miniC-128.
integer zero;
integer[3] table;

integer ratio(integer a, integer b) { return a / b; }

integer main() {
    integer n;
    integer[4] cells;
    scanf("%d", &n);
    if (n > 5) printf("%d\n", n / cells[1]); // want: div-by-zero
    if (n > 6) printf("%d\n", ratio(n, 0)); // want: div-by-zero
    if (n > 7) printf("%d\n", n mod 0); // want: div-by-zero
    if (n < 0 and n > 1) return 1; // want: constant-condition
    if (n == 2) printf("%d\n", n / zero); // want: div-by-zero
    while (true) { // want: constant-condition
        n = n - 1;
        if (n < 0) return 0;
    }
}
