// Only real arguments count, but a function whose address is taken may get any.
void assert(int);
void later(void (*)(int));

static void direct(int n) { assert(n == 1 || n == 5); }
static void handler(int n) { assert(n == 1); }

int main(void) {
    direct(1);
    direct(5);
    handler(1);
    later(handler);
    return 0;
}

// args: --passes=assertions --warn=assert-unproved --whole-program --format=short
// expected stderr:
// testdata/assertions/whole-program.c:6:37: warning: assertion `n == 1` can fail [assert-unproved]
// testdata/assertions/whole-program.c:6:25: note: when `n` is -3
// 1 of 2 assertions proved

