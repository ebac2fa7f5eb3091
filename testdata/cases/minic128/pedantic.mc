// flags: -pedantic-errors
integer global; // want: error:not-in-dialect
void typed() {} // want: error:not-in-dialect
untyped(integer[] a) { a[0] = 1; }
integer main() {
    integer[2][2] good;
    integer bad[2]; // want: error:not-in-dialect
    if (!(good[0][0] == 0)) { return 1; } // want: error:not-in-dialect
    return 0;
}
