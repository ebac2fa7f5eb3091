// `abs` of the least value is a fault, so no result is negative. It may still be zero.
#include <assert.h>
#include <stdlib.h>

void check(int narrow, long wide) {
    assert(abs(narrow) >= 0);
    assert(labs(wide) >= 0);
    assert(abs(narrow) > 0);
}

// args: --format=short --warn=assert-unproved
// expected stderr:
// testdata/assertions/magnitude.c:8:12: warning: assertion `abs(narrow) > 0` is not proved [assert-unproved]
// 2 of 3 assertions proved

