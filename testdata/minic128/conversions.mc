// Only an assignment or initialiser narrows.
integer same(integer n) { return n; }
integer whole(float f) { return f; }
integer main() {
    bool b = 1;
    integer n = "text";
    n = same(1.5);
    return 1.5 mod 2;
}

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/minic128/conversions.mc:3:33: error: `whole` returns `integer`, but this is `float` [type-mismatch]
// testdata/minic128/conversions.mc:3:1: note: the result type is declared here
// testdata/minic128/conversions.mc:5:14: error: cannot initialise `bool` with `integer` [type-mismatch]
// testdata/minic128/conversions.mc:5:14: note: compare it with zero
// testdata/minic128/conversions.mc:6:17: error: cannot initialise `integer` with `char[]` [type-mismatch]
// testdata/minic128/conversions.mc:7:14: error: argument 1 of `same` must be `integer`, but this is `float` [type-mismatch]
// testdata/minic128/conversions.mc:2:9: note: the function is declared here
// testdata/minic128/conversions.mc:8:16: error: `mod` cannot be applied to `float` and `integer` [type-mismatch]
// testdata/minic128/conversions.mc:8:16: note: it takes two integers
