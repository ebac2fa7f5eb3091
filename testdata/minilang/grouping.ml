// Assignments and comparisons as other languages and mathematics write them.
int a = 1;
int b = 2;
a = b = 0;
int c = a = 3;
if (a = b) print(1);
if (1 < a < 10) print(2);
if (1 < (a + b) < 10) print(3);
if (not a > 0) print(4);
if (not a) print(5);

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/minilang/grouping.ml:4:7: error: an assignment is a statement in MiniLang, and has no value [not-in-dialect]
// testdata/minilang/grouping.ml:4:7: note: write `b = …;` as a statement before this one, and only `b` here
// testdata/minilang/grouping.ml:5:11: error: an assignment is a statement in MiniLang, and has no value [not-in-dialect]
// testdata/minilang/grouping.ml:5:11: note: write `a = …;` as a statement before this one, and only `a` here
// testdata/minilang/grouping.ml:6:7: error: an assignment is a statement in MiniLang, and has no value [not-in-dialect]
// testdata/minilang/grouping.ml:6:7: note: to compare, write `==`
// testdata/minilang/grouping.ml:7:11: error: `<` cannot be applied to `bool` and `int` [type-mismatch]
// testdata/minilang/grouping.ml:7:11: note: comparisons do not form a chain
// testdata/minilang/grouping.ml:7:11: note: join two with `and`
// testdata/minilang/grouping.ml:8:17: error: `<` cannot be applied to `bool` and `int` [type-mismatch]
// testdata/minilang/grouping.ml:8:17: note: comparisons do not form a chain; join two with `and`
// testdata/minilang/grouping.ml:9:9: error: the operand of a negation must be a truth value, but this is `int` [type-mismatch]
// testdata/minilang/grouping.ml:9:9: note: `not` applies only to the operand right after it
// testdata/minilang/grouping.ml:9:9: note: to negate the comparison, bracket it
// testdata/minilang/grouping.ml:10:9: error: the operand of a negation must be a truth value, but this is `int` [type-mismatch]
// testdata/minilang/grouping.ml:10:9: note: compare it with zero, using `!=` or `==`
