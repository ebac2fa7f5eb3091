// The finding stands at the argument, and shows the read in the callee.
static void add_to(int *total, int amount) {
    *total += amount;
}

int sum(int a) {
    int total;
    add_to(&total, a);
    return total;
}

// args: --passes=uninit
// expected stderr:
// warning[uninit]: `total` is read by `add_to` before it is assigned
//  --> testdata/uninit/callee-reads.c:8:12
//   |
// 3 |     *total += amount;
//   |     ------ `add_to` reads it here
// ...
// 7 |     int total;
//   |         ----- declared here without a value
// 8 |     add_to(&total, a);
//   |            ^^^^^^

