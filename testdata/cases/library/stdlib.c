// Numbers from text, sorting, allocation, random numbers and the order of exit handlers.
#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static int by_value(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }
static void first(void) { puts("first"); }
static void second(void) { puts("second"); }
__attribute__((constructor)) static void before(void) { puts("before"); }

static void integer(const char *text, int base) {
    char *end;
    errno = 0;
    long value = strtol(text, &end, base);
    int error = errno;
    printf("%ld %lu %d [%s]\n", value, strtoul(text, NULL, base), error, end);
}

static void real(const char *text) {
    char *end;
    errno = 0;
    double value = strtod(text, &end);
    int error = errno;
    printf("%.17g %g %.20Lg %d [%s]\n", value, strtof(text, NULL), strtold(text, NULL), error, end);
}

int main(void) {
    integer("  -0x1Fz", 0);
    integer("0x", 16);
    integer("0778", 0);
    integer("-9223372036854775809", 10);
    integer("99999999999999999999999", 10);
    integer(" +z", 10);
    real(" 0.1e");
    real("-0x1.8p-1x");
    real("1e400");
    real(".5E+2.");
    real("7.");
    real("Infinite");
    real(".");
    int values[9];
    srand(12);
    for (int i = 0; i < 9; i++)
        values[i] = rand() % 100;
    int key = values[0];
    qsort(values, 9, sizeof *values, by_value);
    for (int i = 0; i < 9; i++)
        printf("%d ", values[i]);
    printf("%d\n", *(int *)bsearch(&key, values, 9, sizeof key, by_value));
    int *grown = realloc(calloc(2, sizeof *grown), 400);
    void *aligned = aligned_alloc(4096, 4096), *volatile hopeless = malloc(SIZE_MAX / 2);
    printf("%d %d %d\n", grown[1], (int)((uintptr_t)aligned % 4096), hopeless == NULL);
    free(grown);
    free(aligned);
    ldiv_t parts = ldiv(-7, 2);
    printf("%ld %ld %d %d %g\n", parts.quot, parts.rem, div(9, 4).rem, atoi(" 12x"), atof("2.5"));
    atexit(first);
    atexit(second);
    return 259;
}

// out: before
// out: -31 18446744073709551585 0 [z]
// out: 0 0 0 [x]
// out: 63 63 0 [8]
// out: -9223372036854775808 9223372036854775807 34 []
// out: 9223372036854775807 18446744073709551615 34 []
// out: 0 0 0 [ +z]
// out: 0.10000000000000001 0.1 0.1 0 [e]
// out: -0.75 -0.75 -0.75 0 [x]
// out: inf inf 1e+400 34 []
// out: 50 50 50 0 [.]
// out: 7 7 7 0 []
// out: inf inf inf 0 [inite]
// out: 0 0 0 0 [.]
// out: 8 14 23 29 55 60 73 94 97 60
// out: 0 0 1
// out: -3 -1 1 12 2.5
// out: second
// out: first
// exit: 3
