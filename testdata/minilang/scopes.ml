// The body of an `if` is a scope even without braces.
int x = 1;
{ float x = 2.5; }
if (true) int y = 2;
print(y);
bool x = true;
z = 3;

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/minilang/scopes.ml:5:7: error: `y` is not declared [undeclared]
// testdata/minilang/scopes.ml:4:15: note: this declaration's scope has ended
// testdata/minilang/scopes.ml:6:6: error: `x` is already declared in this scope [redeclared]
// testdata/minilang/scopes.ml:2:5: note: the earlier declaration is here
// testdata/minilang/scopes.ml:7:1: error: `z` is not declared [undeclared]

