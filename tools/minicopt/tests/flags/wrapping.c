int printf(const char *, ...);

__attribute__((optimize("O2", "-fwrapv"))) int by_attribute(int);
int by_attribute(int x) { return x + 1 > x; }

#pragma GCC push_options
#pragma GCC optimize("no-strict-overflow")
static int by_pragma(int x) { return x + 1 > x; }
#pragma GCC pop_options
static int by_flag(int x) { return x + 1 > x; }

int guards(volatile char *p, unsigned long n) {
    *p = 0;
    return (p == 0) + (p + n < p);
}

int main(void) {
    volatile int top = 2147483647;
    printf("%d %d %d\n", by_attribute(top), by_pragma(top), by_flag(top));
}
