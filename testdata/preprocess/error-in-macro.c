// A diagnostic inside a macro shows the expansion.
#define FIELD(p) p->field
#define TWICE(p) (FIELD(p) * 2)
int f(int n) { return TWICE(n) + missing; }
#define CALL absent + 1
int g(void) { return CALL; }

// args: --passes=
// expected exit status: 1
// expected stderr:
// error[type-mismatch]: `->` needs a pointer to a struct or union, but this is `int`
//  --> testdata/preprocess/error-in-macro.c:4:29
//   |
// 4 | int f(int n) { return TWICE(n) + missing; }
//   |                             ^
// 
// error[undeclared]: `missing` is not declared
//  --> testdata/preprocess/error-in-macro.c:4:34
//   |
// 4 | int f(int n) { return TWICE(n) + missing; }
//   |                                  ^^^^^^^
// 
// error[undeclared]: `absent` is not declared
//  --> testdata/preprocess/error-in-macro.c:6:22
//   |
// 6 | int g(void) { return CALL; }
//   |                      ^^^^
//   |
// note: expanded from the macro `CALL`
//  --> testdata/preprocess/error-in-macro.c:5:14
//   |
// 5 | #define CALL absent + 1
//   |              ^^^^^^

