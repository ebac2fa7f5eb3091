// Passes over the module are filtered too. New values have no names yet, and are spelt out.
static int f(int unused) { return 2 + 3; }
static unsigned g(unsigned x, unsigned y, int unused) { return (x + 1) + (y + 2); }
int main(void) { return f(1) + g(2, 3, 4); }

// args: --passes=dead-args,instcombine --remarks=all --function=g
// expected stdout:
// func @g(%x: i32, %y: i32) -> i32 internal declared_static {
// entry:
//   %3 = add %x, %y
//   %2 = add %3, 3
//   return %2
// }


// expected stderr:
// testdata/watch/remarks-of-one-function.c:3:17: remark: removed parameter 3 of `g` [dead-args]
// testdata/watch/remarks-of-one-function.c:3:64: remark: rewrote `%2 = add %0, %1` as `add (add %x, %y), 3` [instcombine]

