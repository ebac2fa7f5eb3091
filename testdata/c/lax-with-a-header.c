// A file with a header is read as `cc` reads it.
#include <stddef.h>
struct empty {};
int cells[2] = {};
int main(void) {
    void *bytes = cells;
    unsigned *other = cells;
    long *wrong = cells;
next:
    int late = puts("");
    return bytes + 1 == other;
}

// args: --passes= --format=short
// expected stderr:
// testdata/c/lax-with-a-header.c:8:19: warning: cannot initialise `long *` with `int *` [incompatible-pointer]
// testdata/c/lax-with-a-header.c:8:19: note: the pointers point at different types
// testdata/c/lax-with-a-header.c:10:16: warning: the function `puts` is not declared [nonconforming]
// testdata/c/lax-with-a-header.c:10:16: note: add `#include <stdio.h>`

