// Each malformed line is reported, and the rest is read.
#define twice(x, x) x
#define text(x) #y
#define pair(a, b) a ## b
#define SIZE 1
#define SIZE 2
#inclde <stdio.h>
#if 1 +
#endif
#endif
#warning careful
#error stop here
int a = pair(1);
int b = 1 pair(+, -) 2;

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/preprocess/errors.c:2:18: error: this macro already has a parameter of that name [preprocessor]
// testdata/preprocess/errors.c:3:17: error: `#` needs a parameter after it [preprocessor]
// testdata/preprocess/errors.c:6:9: warning: `SIZE` is defined again, differently [macro-redefined]
// testdata/preprocess/errors.c:5:9: note: the earlier definition
// testdata/preprocess/errors.c:7:1: error: `inclde` is not a directive; did you mean `#include`? [preprocessor]
// testdata/preprocess/errors.c:8:8: error: expected a value before the end of the line [preprocessor]
// testdata/preprocess/errors.c:10:2: error: this `#endif` follows no `#if` [preprocessor]
// testdata/preprocess/errors.c:11:1: warning: #warning careful [warning-directive]
// testdata/preprocess/errors.c:12:1: error: #error stop here [preprocessor]
// testdata/preprocess/errors.c:13:9: error: the macro `pair` takes 2 arguments, not 1 [argument-count]
// testdata/preprocess/errors.c:4:9: note: defined here
// testdata/preprocess/errors.c:14:11: error: pasting `+` and `-` gives no token [preprocessor]
// testdata/preprocess/errors.c:4:22: note: expanded from the macro `pair`

