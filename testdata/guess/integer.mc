// `integer` as a type means miniC-128.
integer main() { int x; return 0; }

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/guess/integer.mc:2:18: error: miniC-128 has no `int`; use `integer` [not-in-dialect]
