// By default only an `assert` that always fails is reported, and `assert(0)` is a habit.
#include <assert.h>

int middle(int low, int high, int kind) {
    assert(low <= high);
    if (kind == 3) assert(0 && "no such kind");
    if (kind == 4) assert(!"nor this");
    int width = high - low;
    if (kind == 5) assert(low + width != high);
    return low + width / 2;
}

// args: --passes=assertions --format=short
// expected stderr:
// testdata/assertions/library.c:9:27: warning: assertion `low + width != high` is false whenever it is reached [assert-fails]
// testdata/assertions/library.c:9:27: note: here `width` is at least 0

