// A `.mc` file without `integer` is MiniC, whatever else it holds.
int main() { int *p; return 0; }

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/guess/always-minic.mc:2:18: error: MiniC has no pointers [not-in-dialect]
// testdata/guess/always-minic.mc:2:18: note: this file was read as MiniC; `--dialect=pcc` fits it better
