// `exit` runs the handlers, last first, while the locals of `main` are still alive.
#include <stdio.h>
#include <stdlib.h>
static int *kept;
static void first(void) { printf("first sees %d\n", *kept); }
static void second(void) { puts("second"); }
int main(void) {
    int local = 7;
    kept = &local;
    atexit(first);
    atexit(second);
    exit(259);
}

// args: --run -w
// expected exit status: 3
// expected stdout:
// second
// first sees 7

