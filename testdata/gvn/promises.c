// `const` and `pure` let calls merge. No other attribute changes the code.
int square(int) __attribute__((const));
int peek(const int *) __attribute__((const));
void *need(int *) __attribute__((nonnull, returns_nonnull, malloc, warn_unused_result));
int f(int *p) {
    int sum = square(2) + peek(p);
    *p = sum;
    return square(2) + peek(p) + !need(p) + !p;
}

// args: -O2 --emit=ir -w --verify-each
// expected stdout:
// minicopt-ir 1
// conventions defensive_habits literal_loops
// 
// func @square(i32) -> i32 reads_nothing writes_nothing
// func @peek(ptr) -> i32 writes_nothing
// func @need(ptr) -> ptr contract "nonnull(#1) allocates_filled(any) returns_nonnull must_use"
// 
// func @f(%p: ptr) -> i32 {
// entry:
//   %0 = call @square(2)
//   %1 = call @peek(%p)
//   %sum = add.checked %0, %1
//   store %p, %sum
//   %3 = call @peek(%p)
//   %4 = add.checked %0, %3
//   %5 = call @need(%p)
//   %7 = cmp eq %5, null
//   %8 = zext %7 to i32
//   %9 = add.checked %4, %8
//   %11 = cmp eq %p, null
//   %12 = zext %11 to i32
//   %13 = add.checked %9, %12
//   return %13
// }

