// Each is named, with what to write instead.
integer main() {
    int n = 1;
    integer m = 5 % 2;
    if (m && m || m) m++;
    while (m) break;
    integer cells[2] = {1, 2};
    m = &m;
    print(m);
    return 0;
}

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/minic128/foreign.mc:3:5: error: miniC-128 has no `int`; use `integer` [not-in-dialect]
// testdata/minic128/foreign.mc:4:19: error: miniC-128 has no `%`; use `mod` [not-in-dialect]
// testdata/minic128/foreign.mc:5:11: error: miniC-128 has no `&&`; use `and` [not-in-dialect]
// testdata/minic128/foreign.mc:5:16: error: miniC-128 has no `||`; use `or` [not-in-dialect]
// testdata/minic128/foreign.mc:5:23: error: miniC-128 has no `++`; write `m = m + 1` [not-in-dialect]
// testdata/minic128/foreign.mc:6:12: warning: this condition is an `integer`, not a `bool` [int-condition]
// testdata/minic128/foreign.mc:6:12: note: compare it with zero
// testdata/minic128/foreign.mc:6:15: error: miniC-128 has no `break`; put the test in the loop's condition [not-in-dialect]
// testdata/minic128/foreign.mc:7:24: error: miniC-128 has no initialisers in braces; assign each element [not-in-dialect]
// testdata/minic128/foreign.mc:8:9: error: miniC-128 has no pointers; `&` only marks a target of `scanf` [not-in-dialect]
// testdata/minic128/foreign.mc:9:5: error: the function `print` is not declared [undeclared]
// testdata/minic128/foreign.mc:9:5: note: miniC-128 has no `print`; use `printf`
