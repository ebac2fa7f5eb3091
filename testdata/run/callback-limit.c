// The run goes as deep as the limit allows, and then one call further.
#include <stdio.h>
#include <stdlib.h>
static int left;
static int compare(const void *key, const void *item) {
    return --left > 0 && !bsearch(key, item, 1, 1, compare);
}
int main(void) {
    for (int depth = 1000;; depth++) {
        left = depth;
        bsearch("", "", 1, 1, compare);
        printf("%d\n", depth);
    }
}

// args: --run -w --format=short
// expected exit status: 70
// expected stdout: 1000

// expected stderr:
// testdata/run/callback-limit.c:6:27: error: stack overflow: more than 1000 calls from the library are under way [runtime-fault]
// testdata/run/callback-limit.c:6:27: note: `compare` is called here, in `compare` (999 times)
// testdata/run/callback-limit.c:11:9: note: `compare` is called here, in `main`
// testdata/run/callback-limit.c:6:27: note: the call stack is 1001 deep: compare < compare < main
// testdata/run/callback-limit.c:6:27: note: the limits are 2000000 calls, 512 MiB of their values, 1024 MiB of local objects and what the system has

