int f(bool c) {
    int d = 0;
    if (c) { d = 4; }
    return 100 / d;
}

int main() { return 0; }

// args: --passes=div-by-zero
// expected stderr:
// warning[maybe-div-by-zero]: possible division by zero: `d` may be 0
//  --> testdata/div-by-zero/in-doubt.mc:4:18
//   |
// 2 |     int d = 0;
//   |         ----- `d` is 0 here
// 3 |     if (c) { d = 4; }
// 4 |     return 100 / d;
//   |                  ^
//   |
//   = note: its range here is 0 or 4
//   = help: divide only after a test that rules out zero

