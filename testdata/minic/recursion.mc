// Recursion is an error that shows the cycle.
int down(int n) { return down(n - 1); }
bool even(int n) { return odd(n - 1); }
bool odd(int n) { return even(n - 1); }
int main() { return 0; }

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/minic/recursion.mc:2:26: error: MiniC has no recursion, but this call closes the cycle `down` -> `down` [recursion]
// testdata/minic/recursion.mc:2:26: note: use a loop, or `--extensions`
// testdata/minic/recursion.mc:4:26: error: MiniC has no recursion, but this call closes the cycle `even` -> `odd` -> `even` [recursion]
// testdata/minic/recursion.mc:3:27: note: `even` calls `odd`
// testdata/minic/recursion.mc:4:26: note: use a loop, or `--extensions`
