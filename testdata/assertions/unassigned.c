// An unassigned variable is arbitrary, and the same at each read.
void __VERIFIER_assert(int);
void __VERIFIER_assume(int);

int main(void) {
    int n, copy = n;
    __VERIFIER_assume(n > 7);
    __VERIFIER_assert(copy == n);
    __VERIFIER_assert(copy > 7);
    __VERIFIER_assert(copy > 8);
    return 0;
}

// args: --passes=assertions --warn=assert-unproved --format=short
// expected stderr:
// testdata/assertions/unassigned.c:10:23: warning: assertion `copy > 8` can fail [assert-unproved]
// testdata/assertions/unassigned.c:6:9: note: when `n` starts as 8
// testdata/assertions/unassigned.c:10:23: note: here `copy` is at least 8
// 2 of 3 assertions proved

