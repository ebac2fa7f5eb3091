// A length is evaluated once, and before any size that depends on it.
// flags: -std=gnu17
// exit: 0
#include <assert.h>
#include <stdarg.h>
#include <stdatomic.h>

static double m[100];
static int calls;
static int five(void) { calls++; return 5; }
static long at(void *p) { return (double *) p - m; }
static void *whole(void) { return m; }

static void sums(int n, int i) {
    void *p = m;
    assert(at(i + (double (*)[n]) p) == 10);
    assert(at(i[(double (*)[n]) p]) == 10);
    assert(at(2 + (1 + (double (*)[n][2]) p)) == 30);
    assert(at(i[(double (*[1])[n]) {p}[0]]) == 10);
    assert(at(i + ({ typedef double row[n]; (row *) p; })) == 10);
    assert(at(i + (calls++, (double (*)[n]) p)) == 10);
    assert(at(i + ((double (*(*)(void))[n]) whole)()) == 10);
    assert(at((double (*)[n]) (m + 20) - i) == 10);
    assert((double (*)[n]) (m + 20) - (double (*)[n]) p == 4);
    double (*q)[n] = p;
    assert(at(*(double (**)[n]) &q += i) == 10);
    assert(at(++*(double (**)[n]) &q) == 15);
    _Atomic(double (*)[n]) shared = p;
    assert(at(shared += i) == 10);
}

static void choices(int n, int first) {
    void *p = m;
    double (*q)[n] = p;
    assert(at((first ? (double (*)[n]) p : (double (*)[n]) p) + 1) == 5);
    assert(at(1 + (first ? q : (double (*)[n]) p)) == 5);
    assert(at(1 + (first ? (double (*)[n]) p : q)) == 5);
    assert(sizeof *(first ? (double (*)[n][2]) p : (double (*)[n][first * 0 + 2]) p) == 80);
    assert(sizeof *((double (*)[n]) p ?: (double (*)[n]) p) == 40);
    assert(sizeof *(first ? (double (*)[n]) p : 0) == 40);
    assert(sizeof *(first ? (double (*)[(n + 1L) / 2]) p : 0) == 24);
    assert(sizeof *(first ? (double (*)[]) p : (double (*)[n]) p) == 40);
    __auto_type r = first ? (double (*)[n]) p : (double (*)[n]) p;
    assert(sizeof *r == 40 && at(r) == 0);
}

static void arguments(int n, ...) {
    va_list list;
    va_start(list, n);
    assert(at(2 + va_arg(list, double (*)[n])) == 10);
    assert(sizeof *va_arg(list, double (*)[n]) == 40);
    assert(va_arg(list, int) == 7);
    va_end(list);
}

static void counts(void) {
    calls = 0;
    assert(sizeof(int[five()]) == 20 && calls == 1);
    assert(sizeof *(int (*)[five()]) m == 20 && calls == 2);
    assert(at(1 + (typeof((double (*)[five()]) m)) m) == 5 && calls == 3);
    enum { POINTER = sizeof(int (*)[five()]) };
    char a[_Alignof(int[five()])], b[__builtin_types_compatible_p(int[five()], int[2])];
    assert(sizeof a + sizeof b + POINTER == 13 && calls == 3);
}

int main(int argc, char **argv) {
    sums(argc + 4, 2);
    choices(argc + 4, argc);
    choices(argc + 4, argc - 1);
    arguments(argc + 4, m, m, 7);
    counts();
}
