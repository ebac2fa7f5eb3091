// Arguments must match in number and type.
int pick(bool first, int a) { return a; }
int main() {
    int value = pick(true);
    value = pick(1, 2);
    value = value(1);
    return missing(value);
}

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/minic/calls.mc:4:17: error: `pick` takes 2 arguments, but is given 1 [argument-count]
// testdata/minic/calls.mc:2:5: note: the function is declared here
// testdata/minic/calls.mc:5:18: error: argument 1 of `pick` must be `bool`, but this is `int` [type-mismatch]
// testdata/minic/calls.mc:2:5: note: the function is declared here
// testdata/minic/calls.mc:5:18: note: compare it with zero
// testdata/minic/calls.mc:6:13: error: only a function can be called, but this is `int` [type-mismatch]
// testdata/minic/calls.mc:7:12: error: the function `missing` is not declared [undeclared]
