// A near miss is pointed out.
int Main() { return 0; }

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/minic/main-missing.mc:2:25: error: the program has no function `main` [invalid-main]
// testdata/minic/main-missing.mc:2:5: note: is this meant to be `main`?
// testdata/minic/main-missing.mc:2:25: note: define `int main()`
