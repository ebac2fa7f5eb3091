// An undeclared name is reported once in a function, with the likeliest reason.
int twice(int n) { return 2 * n; }
int main() {
    int total = 0;
    { int inner = 1; }
    int self = self;
    print(totl + totl);
    print(inner);
    print(True);
    print(twise(1));
    return twice;
}

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/minic/names.mc:6:16: error: `self` is not declared [undeclared]
// testdata/minic/names.mc:6:9: note: this variable's scope starts only after its initialiser
// testdata/minic/names.mc:7:11: error: `totl` is not declared [undeclared]
// testdata/minic/names.mc:7:11: note: did you mean `total`?
// testdata/minic/names.mc:8:11: error: `inner` is not declared [undeclared]
// testdata/minic/names.mc:5:11: note: this declaration's scope has ended
// testdata/minic/names.mc:9:11: error: `True` is not declared [undeclared]
// testdata/minic/names.mc:9:11: note: did you mean `true`?
// testdata/minic/names.mc:10:11: error: the function `twise` is not declared [undeclared]
// testdata/minic/names.mc:10:11: note: did you mean `twice`?
// testdata/minic/names.mc:11:12: error: `twice` is a function, not a variable [type-mismatch]
// testdata/minic/names.mc:2:5: note: it is defined here
