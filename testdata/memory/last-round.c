// The bound is solved for the last round, so the loop's length costs nothing.
int weights[1000000];

void shift_down(void) {
    for (int i = 0; i < 1000000; i = i + 1)
        weights[i] = weights[i + 1];
}

// args: --passes=memory
// expected stderr:
// warning[out-of-bounds]: index 1000000 is past the end of `weights`, which has 1000000 elements
//  --> testdata/memory/last-round.c:6:22
//   |
// 2 | int weights[1000000];
//   |     ------- `weights` is declared here
// ...
// 5 |     for (int i = 0; i < 1000000; i = i + 1)
//   |                     ----------- in the last iteration of this loop
// 6 |         weights[i] = weights[i + 1];
//   |                      ^^^^^^^^^^^^^^

