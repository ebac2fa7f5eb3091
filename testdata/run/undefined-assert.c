// Where nothing defines them, a run gives `assume` and `assert` their meaning.
int main(int argc, char **argv) {
    assume(argc > 0);
    assert(argv);
    assert(argc == 2);
    return 0;
}

// args: -w --run --format=short
// expected exit status: 70
// expected stderr: testdata/run/undefined-assert.c:5:5: error: assertion failed [runtime-fault]
