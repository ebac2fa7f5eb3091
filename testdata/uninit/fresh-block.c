// A block from `malloc` starts unassigned. A read past its end is another check's finding.
void *malloc(unsigned long size);

int first(void) {
    int *cells = malloc(2 * sizeof(int));
    cells[1] = 1;
    return cells[2] + cells[1] + cells[0];
}

// args: --passes=uninit
// expected stderr:
// warning[uninit]: `cells[0]` is read before it is assigned
//  --> testdata/uninit/fresh-block.c:7:34
//   |
// 5 |     int *cells = malloc(2 * sizeof(int));
//   |                  ----------------------- allocated here, with nothing in it
// 6 |     cells[1] = 1;
// 7 |     return cells[2] + cells[1] + cells[0];
//   |                                  ^^^^^^^^

