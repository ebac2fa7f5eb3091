// Only the next round's store follows this one.
int i = 0;
int last;
while (i < 3) {
    last = i;
    i = i + 1;
}

// args: --passes=dead-store
// expected stderr:
// warning[dead-store]: the value assigned to `last` is never read
//  --> testdata/dead-store/next-iteration.ml:5:5
//   |
// 5 |     last = i;
//   |     ^^^^^^^^ overwritten in the next iteration
//   |
// help: remove the assignment
//   |
// 5 -     last = i;
//   |

