// Each function is judged for all arguments, with what its callees do.
void assert(int);

static int twice(int n) {
    assert(n >= 0);
    return n + n;
}

int main(void) {
    assert(twice(21) == 42);
    return 0;
}

// args: --passes=assertions --warn=assert-unproved --format=short
// expected stderr:
// testdata/assertions/for-all-arguments.c:5:12: warning: assertion `n >= 0` can fail [assert-unproved]
// testdata/assertions/for-all-arguments.c:4:22: note: when `n` is -2
// 1 of 2 assertions proved

