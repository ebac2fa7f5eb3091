// `t` is dead where the arms meet, and so gets no parameter there.
int f(int a) {
    int t = 0;
    if (a < 0) { t = 0 - a; a = t; }
    return a;
}

int main() { return f(1); }

// args: --no-ssa --passes=mem2reg --trace=mem2reg --function=f
// expected stdout:
// func @f(%a: i32) -> i32 internal {
// entry:
//   %1 = cmp slt %a, 0
//   branch %1, then, endif(%a)
// then:
//   %3 = sub.checked 0, %a
//   jump endif(%3)
// endif(%a.1: i32):
//   return %a.1
// }


// expected stderr:
// ; *** trace of mem2reg for @f ***
// $a is assigned in {entry, then}, iterated frontier {endif}
// endif: place the parameter %a.1 for $a
// $t is assigned in {entry, then}, iterated frontier {endif}
// endif: no parameter for $t, which is not live here
// entry: $a is now %a
// entry: $t is now undef
// entry: $t is now 0
// entry: rename %0, a load of $a, to %a
// entry: pass %a to endif for $a
// then: rename %2, a load of $a, to %a
// then: $t is now %3
// then: rename %4, a load of $t, to %3
// then: $a is now %3
// then: pass %3 to endif for $a
// endif: $a is now %a.1
// endif: rename %5, a load of $a, to %a.1

