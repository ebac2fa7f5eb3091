// Each index of a miniC-128 array has its own bound, in callees too.
integer[4][4] table;

fill(integer[][4] rows, integer n) {
    for (integer i = 0; i < n; i = i + 1)
        rows[i][0] = i;
}

integer main() {
    fill(table, 4);
    fill(table, 5);
    return table[1][4];
}

// args: --passes=memory --format=short
// expected stderr:
// testdata/memory/rows.mc:11:5: warning: in this call of `fill`, index 16 is past the end of `table`, which has 16 elements [out-of-bounds]
// testdata/memory/rows.mc:2:15: note: `table` is declared here
// testdata/memory/rows.mc:5:25: note: in the last iteration of this loop
// testdata/memory/rows.mc:6:9: note: `fill` faults here
// testdata/memory/rows.mc:12:12: warning: index 4 is past the end of `table[1]`, which has 4 elements [out-of-bounds]
// testdata/memory/rows.mc:2:15: note: `table` is declared here

