// A proof rests on `assume`. The optimiser does not, and keeps the calls.
void assume(int);
int assert(int);
int sign(int x) {
    assume(x > 0);
    ({ assert(x != 0); });
    return x > 0;
}

// args: --passes=check,O2 --emit=ir --warn=assert-unproved --format=short
// expected stdout:
// minicopt-ir 1
// conventions defensive_habits literal_loops
// 
// func @assume(i32)
// func @assert(i32) -> i32
// 
// func @sign(%x: i32) -> i32 {
// entry:
//   %0 = cmp sgt %x, 0
//   %1 = zext %0 to i32
//   call @assume(%1)
//   %2 = cmp ne %x, 0
//   %3 = zext %2 to i32
//   %5 = call @assert(%3)
//   return %1
// }

