// Unsigned arithmetic wraps, and signed overflow is assumed not to happen.
void assert(int);

void add(int a, int b, unsigned u, unsigned v) {
    if (b > 0) assert(a + b > a);
    assert(u + v - v == u);
    assert((unsigned char) (a * 256) == 0);
    assert(u + v >= u);
}

// args: --passes=assertions --warn=assert-unproved --format=short
// expected stderr:
// testdata/assertions/wrapping.c:8:12: warning: assertion `u + v >= u` can fail [assert-unproved]
// testdata/assertions/wrapping.c:4:14: note: when `a` is 0
// testdata/assertions/wrapping.c:4:21: note: when `b` is 0
// testdata/assertions/wrapping.c:4:33: note: when `u` is 1
// testdata/assertions/wrapping.c:4:45: note: when `v` is 4294967295
// 3 of 4 assertions proved

