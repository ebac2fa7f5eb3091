// `main` must return an exit code somewhere.
integer main() { printf("done\n"); }

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/minic128/main-without-return.mc:2:36: error: `main` never returns an exit code [invalid-main]
// testdata/minic128/main-without-return.mc:2:36: note: end it with `return 0;`
