// Parameters share the scope of the outermost block, and there is no overloading.
int f(int a, int a) { return 0; }
int g(int a) { int a = 1; return a; }
int g(bool b) { return 1; }
int main() {
    int x;
    bool x;
    return 0;
}

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/minic/redeclared.mc:2:18: error: `a` is already declared in this scope [redeclared]
// testdata/minic/redeclared.mc:2:11: note: the earlier declaration is here
// testdata/minic/redeclared.mc:3:20: error: `a` is already declared in this scope [redeclared]
// testdata/minic/redeclared.mc:3:11: note: the earlier declaration is here
// testdata/minic/redeclared.mc:4:5: error: `g` is already defined [redeclared]
// testdata/minic/redeclared.mc:3:5: note: the earlier declaration is here
// testdata/minic/redeclared.mc:7:10: error: `x` is already declared in this scope [redeclared]
// testdata/minic/redeclared.mc:6:9: note: the earlier declaration is here
