// Each is named, and `--extensions` is offered where it would help.
int x = 1;
if (x <= 2 && !false) x++;
x = x % 2;
for (int i = 0; i < 3; i = i + 1) print(i);
do { x = 2; } while (false);
function int one() { return 1; }
print("text");

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/minilang/foreign.ml:3:7: error: MiniLang has no `<=`; write `not (a > b)` [not-in-dialect]
// testdata/minilang/foreign.ml:3:7: note: `--extensions` adds this to the language
// testdata/minilang/foreign.ml:3:12: error: MiniLang has no `&&`; use `and` [not-in-dialect]
// testdata/minilang/foreign.ml:3:15: error: MiniLang has no `!`; use `not` [not-in-dialect]
// testdata/minilang/foreign.ml:3:24: error: MiniLang has no `++`; write `x = x + 1` [not-in-dialect]
// testdata/minilang/foreign.ml:4:7: error: MiniLang has no `%`; write `a - b * (a / b)` [not-in-dialect]
// testdata/minilang/foreign.ml:5:1: error: MiniLang has no `for` loop; use `while` [not-in-dialect]
// testdata/minilang/foreign.ml:5:1: note: `--extensions` adds this to the language
// testdata/minilang/foreign.ml:6:1: error: MiniLang has no `do` loop; use `while` [not-in-dialect]
// testdata/minilang/foreign.ml:6:1: note: `--extensions` adds this to the language
// testdata/minilang/foreign.ml:7:1: error: MiniLang has no functions [not-in-dialect]
// testdata/minilang/foreign.ml:7:1: note: `--extensions` adds this to the language
// testdata/minilang/foreign.ml:8:7: error: MiniLang has no strings [not-in-dialect]

