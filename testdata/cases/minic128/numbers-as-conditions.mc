// flags: --extensions
integer main() {
    integer[200] seen;
    integer n;
    char c;
    float x;
    scanf("%d %c %f", &n, &c, &x);
    if (not n) { seen[c] = 1; } // want: int-condition
    if (n and 2) { seen[c] = seen[c] + 2; } // want: int-condition
    while (x) { x = 0; } // want: int-condition
    if (!n or (n and x > 1)) { return 9; }
    return c ? seen[97] : 0; // want: int-condition
}
// in: 1 a 0.5
// exit: 1
