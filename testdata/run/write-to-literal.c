int main(void) {
    char *text = "fixed";
    text[0] = 'F';
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/write-to-literal.c:3:5: error: write to a string literal, which is constant [runtime-fault]

