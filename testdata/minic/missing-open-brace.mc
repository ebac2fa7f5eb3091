// Indentation shows where the block was meant to start.
int main() {
    int n = 3;
    while (n > 0)
        print(n);
        n = n - 1;
    }
    return n;
}

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/minic/missing-open-brace.mc:4:18: error: expected `{` after `)` [syntax]
// testdata/minic/missing-open-brace.mc:7:5: note: this `}` closes it
// testdata/minic/missing-open-brace.mc:4:18: note: add the `{`
