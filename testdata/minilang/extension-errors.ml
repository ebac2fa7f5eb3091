// Functions are defined before use, at the top level, and always return a value.
print(late());
function int late() { return below; }
int below = 1;
function int half(int n) { if (n > 0) return n / 2; }
{ function int inner() { return 1; } }
for (int i = 0; i < 1; i = i + 1) {}
print(i);
return 1;

// args: --passes= --format=short --extensions
// expected exit status: 1
// expected stderr:
// testdata/minilang/extension-errors.ml:2:7: error: the function `late` is not declared [undeclared]
// testdata/minilang/extension-errors.ml:2:7: note: it is defined further down; define it above its first use
// testdata/minilang/extension-errors.ml:3:30: error: `below` is not declared [undeclared]
// testdata/minilang/extension-errors.ml:5:53: error: `half` can reach its end without returning a value [missing-return]
// testdata/minilang/extension-errors.ml:5:32: note: when this is false
// testdata/minilang/extension-errors.ml:5:53: note: every path must return `int`; add a `return` here
// testdata/minilang/extension-errors.ml:6:16: error: a function can be defined only at the top level [syntax]
// testdata/minilang/extension-errors.ml:8:7: error: `i` is not declared [undeclared]
// testdata/minilang/extension-errors.ml:7:10: note: this declaration's scope has ended
// testdata/minilang/extension-errors.ml:9:1: error: `return` can stand only in a function [invalid-jump]

