// The finding shows the branch that skips the assignment and the one that leads to the read.
int pick(int n, bool loud) {
    int x;
    if (loud) {
        print(n);
    }
    if (n > 0) {
        x = n;
    }
    if (n > -5) {
        return x;
    }
    return 0;
}

int main() {
    return pick(1, true);
}

// args: --passes=uninit
// expected stderr:
// warning[maybe-uninit]: `x` may be read before it is assigned
//   --> testdata/uninit/skipped-assignment.mc:11:16
//    |
//  3 |     int x;
//    |         - declared here without a value
// ...
//  7 |     if (n > 0) {
//    |         ----- (1) when this is false, an assignment is skipped
// ...
// 10 |     if (n > -5) {
//    |         ------ (2) and then this is true
// 11 |         return x;
//    |                ^

