// One run reports them all, in order, and nothing that follows from them.
int area(int width, int height {
    return width * height
}
int main() {
    int side = 3
    int = 4;
    print(area(side, other) + );
    whlie (side > 0) { side = side - ; }
    bool done = side;
    return sidde;
}

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/minic/independent-errors.mc:2:31: error: expected `)` after `height` [syntax]
// testdata/minic/independent-errors.mc:2:9: note: opened here
// testdata/minic/independent-errors.mc:2:31: note: add the `)`
// testdata/minic/independent-errors.mc:3:26: error: expected `;` after `height` [syntax]
// testdata/minic/independent-errors.mc:3:26: note: add the `;`
// testdata/minic/independent-errors.mc:6:17: error: expected `;` after `3` [syntax]
// testdata/minic/independent-errors.mc:6:17: note: add the `;`
// testdata/minic/independent-errors.mc:7:9: error: expected a name, found `=` [syntax]
// testdata/minic/independent-errors.mc:8:31: error: expected an expression, found `)` [syntax]
// testdata/minic/independent-errors.mc:9:5: error: unknown word `whlie`; did you mean `while`? [syntax]
// testdata/minic/independent-errors.mc:9:5: note: write `while`
// testdata/minic/independent-errors.mc:9:38: error: expected an expression, found `;` [syntax]
// testdata/minic/independent-errors.mc:10:17: error: cannot initialise `bool` with `int` [type-mismatch]
// testdata/minic/independent-errors.mc:10:17: note: compare it with zero
// testdata/minic/independent-errors.mc:11:12: error: `sidde` is not declared [undeclared]
// testdata/minic/independent-errors.mc:11:12: note: did you mean `side`?
