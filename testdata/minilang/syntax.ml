// Missing semicolons and unmatched brackets.
int a = 1
print((a + 2);
if a > 0) print(a);
else;
int b = * 2;
}

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/minilang/syntax.ml:2:10: error: expected `;` after `1` [syntax]
// testdata/minilang/syntax.ml:2:10: note: add the `;`
// testdata/minilang/syntax.ml:3:14: error: expected `)` after `)` [syntax]
// testdata/minilang/syntax.ml:3:6: note: opened here
// testdata/minilang/syntax.ml:3:14: note: add the `)`
// testdata/minilang/syntax.ml:4:3: error: expected `(` after `if` [syntax]
// testdata/minilang/syntax.ml:4:3: note: add the `(`
// testdata/minilang/syntax.ml:5:5: error: MiniLang has no empty statement; remove this `;` [not-in-dialect]
// testdata/minilang/syntax.ml:6:9: error: expected an expression, found `*` [syntax]
// testdata/minilang/syntax.ml:7:1: error: this `}` closes nothing [syntax]
// testdata/minilang/syntax.ml:7:1: note: remove it

