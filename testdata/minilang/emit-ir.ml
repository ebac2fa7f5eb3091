// The statements of the top level are `main`.
int n = 2;
print(n / 0.5);

// args: --emit=ir --passes=
// expected stdout:
// minicopt-ir 1
// conventions returns_checked
// 
// func @main() -> i32 {
// entry:
//   %n = copy i64 2
//   %0 = sitofp %n to f64
//   %1 = fdiv.checked %0, 0.5
//   print %1
//   return 0
// }

