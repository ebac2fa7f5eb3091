int f(unsigned u, int n, unsigned char c) {
    int cells[2] = {0};
    if (u < 0) return 1;
    if (n + 1 < n) return 2;
    if (c == -1) return 3;
    return cells ? 4 : 5;
}

// args: --passes=constant-condition --format=short
// expected stderr:
// testdata/constant-condition/notes.c:3:9: warning: `u < 0` is always false [constant-condition]
// testdata/constant-condition/notes.c:3:16: note: so this never runs
// testdata/constant-condition/notes.c:3:9: note: an unsigned value is never below 0
// testdata/constant-condition/notes.c:4:9: warning: `n + 1 < n` is always false [constant-condition]
// testdata/constant-condition/notes.c:4:20: note: so this never runs
// testdata/constant-condition/notes.c:4:9: note: the two sides always differ by 1
// testdata/constant-condition/notes.c:5:9: warning: `c == -1` is always false [constant-condition]
// testdata/constant-condition/notes.c:5:18: note: so this never runs
// testdata/constant-condition/notes.c:5:9: note: the range of `c` is [0, 255]
// testdata/constant-condition/notes.c:6:12: warning: `cells` is always true [constant-condition]
// testdata/constant-condition/notes.c:6:12: note: the address of an object is never null

