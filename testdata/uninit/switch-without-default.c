// In C, a variable has one finding however many reads it spoils.
int weight(int kind, int doubled) {
    int x;
    switch (kind) {
    case 1: x = 10; break;
    case 2: x = 20; break;
    }
    if (doubled)
        return x * 2;
    return x;
}

// args: --passes=uninit
// expected stderr:
// warning[maybe-uninit]: `x` may be read before it is assigned
//  --> testdata/uninit/switch-without-default.c:9:16
//   |
// 3 |     int x;
//   |         - declared here without a value
// 4 |     switch (kind) {
//   |             ---- (1) when this matches no case, an assignment is skipped
// ...
// 8 |     if (doubled)
//   |         ------- (2) and then this is true
// 9 |         return x * 2;
//   |                ^

