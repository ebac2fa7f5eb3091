#include <assert.h>

int count(int n) {
    int left = n, done = 0;
    while (left > 0) left--, done++;
    assert(done + left == n && done >= 0);
    assert(left == 0);
    return done;
}

// args: --passes=assertions --warn=assert-unproved --format=short
// expected stderr:
// testdata/assertions/library-proved.c:7:12: warning: assertion `left == 0` can fail [assert-unproved]
// testdata/assertions/library-proved.c:3:15: note: when `n` is -2
// testdata/assertions/library-proved.c:7:12: note: here `left` is at most 0
// 1 of 2 assertions proved

