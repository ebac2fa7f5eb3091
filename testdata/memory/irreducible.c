// A loop with two ways in hides what it changes, and nothing else.
int table[4];

int tangled(int side, int *p) {
    int i = 0, last = 4, *q = 0;
    if (side) goto second;
first:
    q = p;
    i++;
second:
    if (i < 3) goto first;
    return *q + table[last];
}

// args: --passes=memory --dialect=c --format=short
// expected stderr:
// testdata/memory/irreducible.c:12:17: warning: index 4 is past the end of `table`, which has 4 elements [out-of-bounds]
// testdata/memory/irreducible.c:2:5: note: `table` is declared here

