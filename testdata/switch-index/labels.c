// A table of labels' addresses is looked through too, with its gaps.
int run(const unsigned char *code) {
    static const void *const handlers[] = {&&add, 0, &&stop};
    int sum = 0;
    goto *handlers[*code++];
add:
    sum += 3;
    goto *handlers[*code++];
stop:
    return sum;
}

// args: -w -std=gnu17 -O2 --emit=ir
// expected stdout:
// minicopt-ir 1
// conventions defensive_habits literal_loops
// 
// func @run(%code: ptr) -> i32 writes_nothing {
// entry:
//   %code.1 = ptradd %code, 1, 1
//   %1 = load i8, %code
//   %2 = zext %1 to i64
//   jump dispatch(%code.1, 0, %2)
// add:
//   %sum.1 = add.checked %sum.2, 3
//   %code.2 = ptradd %code.3, 1, 1
//   %9 = load i8, %code.3
//   %10 = zext %9 to i64
//   jump dispatch(%code.2, %sum.1, %10)
// stop:
//   return %sum.2
// dispatch(%code.3: ptr, %sum.2: i32, %17: i64):
//   switch %17, outside [0: add, 1: elsewhere, 2: stop]
// elsewhere:
//   unreachable
// outside:
//   unreachable
// }

