// `a + b` is available at the end, and `a * c` is not, since one path assigns `c`. The first operand
// of `c++ - b` is no longer what `c` holds. A store through `q` may change `*p`.
int f(int a, int b, int c, int *p, int *q) {
    int x = a + b;
    int y = a * c;
    if (x) y = c++ - b;
    else *q = *p;
    return (a + b) ^ (a * c);
}

// args: --no-ssa '--passes=print<available-expressions>'
// expected stdout:
// ; *** print<available-expressions> for @f ***
// e1: add.checked [$a], [$b]
// e2: mul.checked [$a], [$c]
// e3: cmp ne [$x], 0
// e4: add.checked [$c], 1
// e5: sub.checked %8, [$b]
// e6: load i32, [$p]
// e7: xor %17, %20
// entry: in {}, out {e1, e2, e3}
// then: in {e1, e2, e3}, out {e1, e3, e5}
// else: in {e1, e2, e3}, out {e1, e2, e3}
// endif: in {e1, e3}, out {e1, e2, e3, e7}
// %17 in endif is redundant: e1 is available

