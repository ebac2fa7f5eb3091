// `main` takes nothing and returns `int`.
bool main(int count) { return true; }

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/minic/main-form.mc:2:6: error: `main` has the wrong parameters or result type [invalid-main]
// testdata/minic/main-form.mc:2:6: note: define `int main()`
