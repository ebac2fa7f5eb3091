// The index is 2^64, whose low bits are in bounds.
integer[4] a;
integer main() {
    integer i = 4294967296 * 4294967296;
    return a[i];
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/index-huge.mc:5:12: error: out-of-bounds read: index 18446744073709551616 of `a`, which has 4 elements [runtime-fault]
// testdata/run/index-huge.mc:2:12: note: declared here

