// The finding is at the call, and shows each step down to the access.
static int first(int *cells) {
    return cells[0];
}

static int doubled(int *cells) {
    return 2 * first(cells);
}

int of_nothing(void) {
    return doubled(0);
}

// args: --passes=memory
// expected stderr:
// warning[null-deref]: in this call of `doubled`, `cells[0]` reads through a null pointer
//   --> testdata/memory/inside-callee.c:11:12
//    |
//  3 |     return cells[0];
//    |            -------- `first` faults here
// ...
//  7 |     return 2 * first(cells);
//    |                ------------ `doubled` passes it on here
// ...
// 11 |     return doubled(0);
//    |            ^^^^^^^^-^
//    |                    |
//    |                    the null pointer comes from here

