#include <stdlib.h>
int by_first(const void *a, const void *b) { return **(int **)a - **(int **)b; }
int main(void) {
    int one = 1, *items[] = {&one, 0};
    qsort(items, 2, sizeof *items, by_first);
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/fault-in-callback.c:2:67: error: read through a null pointer [runtime-fault]
// testdata/run/fault-in-callback.c:5:5: note: `by_first` is called here, in `main`

