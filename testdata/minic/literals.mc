// The least `int` can be written, and a fault among literals is an error even in dead code.
int main() {
    print(-2147483648);
    print(2147483648);
    return 0;
    print(1 / (2 - 2));
    print(2147483647 + 1);
    print(-2147483648 / -1);
}

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/minic/literals.mc:4:11: error: this number does not fit in `int` [invalid-literal]
// testdata/minic/literals.mc:4:11: note: `int` goes from -2147483648 to 2147483647
// testdata/minic/literals.mc:6:16: error: division by zero [div-by-zero]
// testdata/minic/literals.mc:7:11: error: the result, 2147483648, overflows `int` [overflow]
// testdata/minic/literals.mc:8:11: error: the result, 2147483648, overflows `int` [overflow]
