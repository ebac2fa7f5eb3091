// A function that the library lacks is an error only once it is called.
int fork(void), puts(const char *);
int main(void) {
    puts("before");
    return fork();
}

// args: --run -w --format=short
// expected exit status: 70
// expected stdout: before

// expected stderr:
// testdata/run/missing-function.c:5:12: error: `fork` is defined neither in the program nor in the interpreter's C library [undefined-symbol]

