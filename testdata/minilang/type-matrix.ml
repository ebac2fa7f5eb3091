// Every combination that the matrix forbids.
int i = 1.5;
bool b = 1;
float f = true;
print(b + 1);
print(1.0 * b);
print(b < b);
print(b == 1);
print(i and b);
print(not f);
print(-b);
if (i) print(i);
while (f) f = 0;

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/minilang/type-matrix.ml:2:9: error: cannot initialise `int` with `float` [type-mismatch]
// testdata/minilang/type-matrix.ml:3:10: error: cannot initialise `bool` with `int` [type-mismatch]
// testdata/minilang/type-matrix.ml:3:10: note: compare it with zero
// testdata/minilang/type-matrix.ml:4:11: error: cannot initialise `float` with `bool` [type-mismatch]
// testdata/minilang/type-matrix.ml:5:9: error: `+` cannot be applied to `bool` and `int` [type-mismatch]
// testdata/minilang/type-matrix.ml:5:9: note: it takes two numbers
// testdata/minilang/type-matrix.ml:6:11: error: `*` cannot be applied to `float` and `bool` [type-mismatch]
// testdata/minilang/type-matrix.ml:6:11: note: it takes two numbers
// testdata/minilang/type-matrix.ml:7:9: error: `<` cannot be applied to `bool` and `bool` [type-mismatch]
// testdata/minilang/type-matrix.ml:7:9: note: it takes two numbers
// testdata/minilang/type-matrix.ml:8:9: error: `==` cannot be applied to `bool` and `int` [type-mismatch]
// testdata/minilang/type-matrix.ml:8:9: note: it takes two numbers or two truth values
// testdata/minilang/type-matrix.ml:9:9: error: `and` cannot be applied to `int` and `bool` [type-mismatch]
// testdata/minilang/type-matrix.ml:9:9: note: it takes two truth values
// testdata/minilang/type-matrix.ml:10:11: error: the operand of a negation must be a truth value, but this is `float` [type-mismatch]
// testdata/minilang/type-matrix.ml:10:11: note: compare it with zero, using `!=` or `==`
// testdata/minilang/type-matrix.ml:11:8: error: only a number can have a sign, but this is `bool` [type-mismatch]
// testdata/minilang/type-matrix.ml:12:5: error: a condition must be a truth value, but this is `int` [type-mismatch]
// testdata/minilang/type-matrix.ml:12:5: note: compare it with zero, using `!=` or `==`
// testdata/minilang/type-matrix.ml:13:8: error: a condition must be a truth value, but this is `float` [type-mismatch]
// testdata/minilang/type-matrix.ml:13:8: note: compare it with zero, using `!=` or `==`

