// What makes the callee fault is a global, so the message speaks of no arguments.
int people;
int share(void) { return 12 / people; }

int nobody(void) {
    people = 0;
    return share();
}

// expected stderr:
// warning[div-by-zero]: this call makes `share` divide by zero
//  --> testdata/div-by-zero/no-arguments.c:7:12
//   |
// 3 | int share(void) { return 12 / people; }
//   |                          ----------- the fault is here, in `share`
// ...
// 7 |     return share();
//   |            ^^^^^^^

