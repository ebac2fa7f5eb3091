// `rand` with bounds means ENS.
void main() { int x = rand(0, 1) > 0 ? 1 : 2; }

// args: --passes= --format=short
// expected exit status: 1
// expected stderr: testdata/guess/rand.c:2:38: error: ENS has no `?:`; use `if` [not-in-dialect]
