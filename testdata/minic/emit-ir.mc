// Nothing is folded, each assignment is a fresh value, and dead code stays.
int main() {
    int sum;
    int i = 1 + 1;
    while (i > 0 && true) {
        sum = i;
        i = i - 1;
    }
    return sum;
    print(i);
}

// args: --emit=ir --passes=
// expected stdout:
// minicopt-ir 1
// conventions returns_checked
// 
// func @main() -> i32 {
// entry:
//   %sum = copy i32 undef
//   %i = add.checked i32 1, 1
//   jump loop(%sum, %i)
// loop(%sum.1: i32, %i.1: i32):
//   %0 = cmp sgt %i.1, 0
//   branch %0, and, done
// and:
//   branch true, body, done
// body:
//   %sum.2 = copy %i.1
//   %i.2 = sub.checked %i.1, 1
//   jump loop(%sum.2, %i.2)
// done:
//   return %sum.1
// dead:
//   print i32 undef
//   fall_off
// }

