// Indentation shows which block is not closed.
int sign(int n) {
    if (n < 0) {
        return -1;
    return 1;
}
int main() {
    return sign(2);
}

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/minic/missing-close-brace.mc:4:19: error: expected `}` after `;` [syntax]
// testdata/minic/missing-close-brace.mc:3:16: note: opened here
// testdata/minic/missing-close-brace.mc:4:19: note: add the `}`
