// A store kills those to the same bytes, but one through a varying index kills nothing.
int f(int n) {
    int a[2];
    int x = 1;
    a[0] = 5;
    while (n < 2) {
        x = 2;
        a[n] = 6;
        n = 9;
    }
    return x + a[0];
}

// args: --no-ssa '--passes=print<reaching-definitions>'
// expected stdout:
// ; *** print<reaching-definitions> for @f ***
// d1 in entry: store $n, %n
// d2 in entry: slot.start $a
// d3 in entry: slot.start $x
// d4 in entry: store $x, i32 1
// d5 in entry: store %0, i32 5
// d6 in body: store $x, i32 2
// d7 in body: store %5, i32 6
// d8 in body: store $n, i32 9
// entry: in {}, out {d1, d2, d4, d5}
// loop: in {d1, d2, d4, d5, d6, d7, d8}, out {d1, d2, d4, d5, d6, d7, d8}
// body: in {d1, d2, d4, d5, d6, d7, d8}, out {d2, d5, d6, d7, d8}
// done: in {d1, d2, d4, d5, d6, d7, d8}, out {d1, d2, d4, d5, d6, d7, d8}

