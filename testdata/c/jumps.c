// Cases and labels, and the scopes that no jump may enter.
int main(int n) {
    switch (n) {
    case 1: case 1:
    case n:
    default: default: ;
    }
    case 2: goto inside;
    {
        int cells[n];
    inside:
        goto nowhere;
    }
}

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/c/jumps.c:4:18: error: this `switch` already has a case for 1 [invalid-jump]
// testdata/c/jumps.c:4:10: note: the earlier case is here
// testdata/c/jumps.c:5:10: error: a case's value must be constant [not-constant]
// testdata/c/jumps.c:6:14: error: this `switch` already has a `default` [invalid-jump]
// testdata/c/jumps.c:6:5: note: the earlier one is here
// testdata/c/jumps.c:8:5: error: `case` can stand only in a `switch` [invalid-jump]
// testdata/c/jumps.c:8:18: error: this jump enters a scope that can only be entered at its start [invalid-jump]
// testdata/c/jumps.c:10:13: note: it enters the scope of this variable, which has a cleanup or a variable size
// testdata/c/jumps.c:11:5: note: it lands here
// testdata/c/jumps.c:12:14: error: this function has no label `nowhere` [undeclared]

