// `rand` with bounds means ENS.
void main() { if (rand(0, 1)) {} }

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/guess/rand.c:2:19: error: a condition must be a truth value, but this is `int` [type-mismatch]
// testdata/guess/rand.c:2:19: note: this file was read as ENS; `--dialect=NAME` chooses another dialect
// testdata/guess/rand.c:2:19: note: compare it with zero, using `!=` or `==`

