extern int elsewhere;
int main(void) {
    return elsewhere;
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/missing-variable.c:3:12: error: `elsewhere` is defined nowhere [undefined-symbol]
// testdata/run/missing-variable.c:1:12: note: declared here

