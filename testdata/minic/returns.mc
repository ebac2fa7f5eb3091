// Only the shape of the text counts, and no flag makes such a program valid.
int endless() { while (true) {} }
int both(bool b) { if (b) { return 1; } else { return 2; } }
int literal() { if (true) { return 1; } }
int loop(int n) { while (n > 0) { return n; } }
int main() { print(0); }

// args: --passes= --format=short --allow=missing-return
// expected exit status: 1
// expected stderr:
// testdata/minic/returns.mc:4:41: error: `literal` can reach its end without returning a value [missing-return]
// testdata/minic/returns.mc:4:21: note: when this is false
// testdata/minic/returns.mc:4:41: note: every path must return `int`; add a `return` here
// testdata/minic/returns.mc:5:47: error: `loop` can reach its end without returning a value [missing-return]
// testdata/minic/returns.mc:5:26: note: when this is false, the loop ends
// testdata/minic/returns.mc:5:47: note: every path must return `int`; add a `return` here
// testdata/minic/returns.mc:6:24: error: `main` can reach its end without returning a value [missing-return]
// testdata/minic/returns.mc:6:24: note: every path must return `int`; add a `return` here
