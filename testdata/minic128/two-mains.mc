// There is exactly one `main`.
integer main() { return 0; }
integer main() { return 1; }

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/minic128/two-mains.mc:3:9: error: `main` is already defined [redeclared]
// testdata/minic128/two-mains.mc:2:9: note: the earlier declaration is here
