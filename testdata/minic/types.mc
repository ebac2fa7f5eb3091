// Nothing converts, and each operator takes one type.
bool is_odd(int n) { return n; }
int main() {
    int n = true;
    bool b = 1 < 2;
    b = n;
    print(n + b);
    print(-b);
    print(!n);
    print(n && b);
    print(b < b);
    print(n == b);
    print(b == b);
    print(1 < n < 3);
    return 0;
}

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/minic/types.mc:2:29: error: `is_odd` returns `bool`, but this is `int` [type-mismatch]
// testdata/minic/types.mc:2:1: note: the result type is declared here
// testdata/minic/types.mc:2:29: note: compare it with zero
// testdata/minic/types.mc:4:13: error: cannot initialise `int` with `bool` [type-mismatch]
// testdata/minic/types.mc:6:9: error: cannot assign `int` to `bool` [type-mismatch]
// testdata/minic/types.mc:6:9: note: compare it with zero
// testdata/minic/types.mc:7:13: error: `+` cannot be applied to `int` and `bool` [type-mismatch]
// testdata/minic/types.mc:7:13: note: it takes two numbers
// testdata/minic/types.mc:8:12: error: only a number can have a sign, but this is `bool` [type-mismatch]
// testdata/minic/types.mc:9:12: error: the operand of a negation must be a truth value, but this is `int` [type-mismatch]
// testdata/minic/types.mc:9:12: note: compare it with zero, using `!=` or `==`
// testdata/minic/types.mc:10:13: error: `&&` cannot be applied to `int` and `bool` [type-mismatch]
// testdata/minic/types.mc:10:13: note: it takes two truth values
// testdata/minic/types.mc:11:13: error: `<` cannot be applied to `bool` and `bool` [type-mismatch]
// testdata/minic/types.mc:11:13: note: it takes two numbers
// testdata/minic/types.mc:12:13: error: `==` cannot be applied to `int` and `bool` [type-mismatch]
// testdata/minic/types.mc:12:13: note: it takes two numbers or two truth values
// testdata/minic/types.mc:14:17: error: `<` cannot be applied to `bool` and `int` [type-mismatch]
// testdata/minic/types.mc:14:17: note: comparisons do not form a chain
// testdata/minic/types.mc:14:17: note: join two with `&&`
