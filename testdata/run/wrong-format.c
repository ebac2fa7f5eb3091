int printf(const char *, ...);
int main(void) {
    printf("%f\n", 1);
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/wrong-format.c:3:5: error: the format needs a `double` as argument 2 [runtime-fault]

