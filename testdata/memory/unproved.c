// On request, each index that is not shown to be in range is reported. Relations count.
void *calloc(unsigned long count, unsigned long size);
int table[8];

int half_checked(int i) {
    return i < 8 ? table[i] : 0;
}

int checked(int i, int n) {
    return i >= 0 && i < n && n <= 8 ? table[i] : 0;
}

int block(int n, int at) {
    int *cells = calloc(n, sizeof(int));
    for (int i = 0; i < n; i = i + 1)
        cells[i] = i;
    return cells[at];
}

// args: --passes=memory --warn=maybe-out-of-bounds
// expected stderr:
// warning[maybe-out-of-bounds]: this index into `table` is not shown to be from 0 to 7
//  --> testdata/memory/unproved.c:6:20
//   |
// 3 | int table[8];
//   |     ----- the object comes from here
// ...
// 6 |     return i < 8 ? table[i] : 0;
//   |                    ^^^^^^-^
//   |                          |
//   |                          this may be negative
// 
// warning[maybe-out-of-bounds]: `cells[at]` is not shown to stay inside its object
//   --> testdata/memory/unproved.c:17:12
//    |
// 14 |     int *cells = calloc(n, sizeof(int));
//    |                  ---------------------- the object comes from here
// ...
// 17 |     return cells[at];
//    |            ^^^^^^^^^

