// A jump must not skip the computation of a length that a pointer's or a typedef's type holds.
int sizes(int n, void *memory) {
    if (n < 0) goto pointer;
    {
        int (*rows)[n] = memory;
    pointer:
        n += sizeof *rows;
    }
    switch (n) {
        typedef int Row[n];
    case 1:
        n += sizeof(Row);
    }
    goto past;
    {
        int (*rows)[n] = memory;
    again:
        if (rows[1][0]--) goto again;
    }
past:
    return n;
}

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/c/jumps-past-lengths.c:3:21: error: this jump enters a scope that can only be entered at its start [invalid-jump]
// testdata/c/jumps-past-lengths.c:5:15: note: it enters the scope of this name, whose type has a variable size in it
// testdata/c/jumps-past-lengths.c:6:5: note: it lands here
// testdata/c/jumps-past-lengths.c:9:13: error: this jump enters a scope that can only be entered at its start [invalid-jump]
// testdata/c/jumps-past-lengths.c:10:21: note: it enters the scope of this name, whose type has a variable size in it
// testdata/c/jumps-past-lengths.c:11:5: note: it lands here

