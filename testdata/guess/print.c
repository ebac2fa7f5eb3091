// An undeclared `print` means MiniC, though the mistake would be valid C.
int main() { for (;;) { print(1); } }

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/guess/print.c:2:14: error: MiniC has no `for` loop; use `while` [not-in-dialect]
