// Each field is a variable, and a copy reads them all.
struct pair { int x, y; };

int f(int c) {
    struct pair a = {1, 2};
    if (c) a.y = 3;
    struct pair b = a;
    return b.x + b.y;
}

// args: --passes=sroa --trace=sroa
// expected stdout:
// minicopt-ir 1
// conventions defensive_habits literal_loops
// 
// func @f(%c: i32) -> i32 {
// entry:
//   %1 = cmp ne %c, 0
//   branch %1, then, endif(2)
// then:
//   jump endif(3)
// endif(%a_4: i32):
//   %6 = add.checked 1, %a_4
//   return %6
// }


// expected stderr:
// ; *** trace of sroa for @f ***
// $a+0 is assigned in {entry}, iterated frontier {}
// $a+4 is assigned in {entry, then}, iterated frontier {endif}
// endif: place the parameter %a_4 for $a+4
// $b+0 is assigned in {endif}, iterated frontier {}
// $b+4 is assigned in {endif}, iterated frontier {}
// entry: $a+0 is now undef
// entry: $a+4 is now undef
// entry: $a+0 is now 1
// entry: $a+4 is now 2
// entry: pass 2 to endif for $a+4
// then: $a+4 is now 3
// then: pass 3 to endif for $a+4
// endif: $a+4 is now %a_4
// endif: $b+0 is now undef
// endif: $b+4 is now undef
// endif: rename part of a memcopy, a load of $a+0, to 1
// endif: rename part of a memcopy, a load of $a+4, to %a_4
// endif: $b+0 is now 1
// endif: $b+4 is now %a_4
// endif: rename %3, a load of $b+0, to 1
// endif: rename %5, a load of $b+4, to %a_4

