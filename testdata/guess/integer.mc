// `integer` as a type means miniC-128.
integer main() { return missing; }

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/guess/integer.mc:2:25: error: `missing` is not declared [undeclared]
// testdata/guess/integer.mc:2:25: note: this file was read as miniC-128; `--dialect=NAME` chooses another dialect

