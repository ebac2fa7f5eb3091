// A local array far larger than a thread's stack starts as zeros in each call.
integer mark(integer at) {
    integer[1000000] cells;
    cells[at] = cells[at] + at;
    return cells[at] + cells[0];
}

integer main() {
    integer at;
    scanf("%d", &at);
    printf("%d %+08d\n", mark(at), mark(at));
    return 0;
}

// in: 999999
// out: 999999 +0999999
// exit: 0
