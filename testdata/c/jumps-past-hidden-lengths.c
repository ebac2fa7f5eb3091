// Neither a computed `goto` nor an inferred type lets a jump skip a length.
int scopes(int n, void *target) {
    if (n > 9) goto *target;
    {
        char row[n];
        target = &&inside;
    inside:
        return sizeof row;
    }
}
int inferred(int n, void *memory) {
    if (n < 0) goto past;
    __auto_type rows = (int (*)[n]) memory;
past:
    return sizeof *rows;
}

// args: --format=short -std=gnu17
// expected exit status: 1
// expected stderr:
// testdata/c/jumps-past-hidden-lengths.c:3:22: error: this jump enters a scope that can only be entered at its start [invalid-jump]
// testdata/c/jumps-past-hidden-lengths.c:5:14: note: it enters the scope of this variable, which has a cleanup or a variable size
// testdata/c/jumps-past-hidden-lengths.c:7:5: note: it lands here
// testdata/c/jumps-past-hidden-lengths.c:12:21: error: this jump enters a scope that can only be entered at its start [invalid-jump]
// testdata/c/jumps-past-hidden-lengths.c:13:17: note: it enters the scope of this name, whose type has a variable size in it
// testdata/c/jumps-past-hidden-lengths.c:14:1: note: it lands here

