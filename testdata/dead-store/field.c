// An initialiser is dead only if all of its parts are.
struct span { int low, high; };

int width(int a, int b) {
    struct span s = {1, 2};
    s.low = a;
    s.low = b;
    return s.high - s.low;
}

// args: --passes=dead-store
// expected stderr:
// warning[dead-store]: the value assigned to `s.low` is never read
//  --> testdata/dead-store/field.c:6:5
//   |
// 6 |     s.low = a;
//   |     ^^^^^^^^^
// 7 |     s.low = b;
//   |     --------- overwritten here

