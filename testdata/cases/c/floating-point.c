// `_Bool`, `float` and `long double`: conversions, precision and special values.
// flags: -w
#include <float.h>
#include <math.h>
#include <stdio.h>

static long double third = 1.0L / 3;
static float rounded = 16777217;

int main(void) {
    _Bool some = 0.25, none = 0, wrapped = 256, pointer = &some;
    none--;
    printf("%d %d %d %d\n", some, none, wrapped, pointer);
    float tenth = 0.1f;
    printf("%d %d %.1f %.20Lf\n", tenth == 0.1, tenth == (float)0.1, rounded, third);
    unsigned long huge = -1;
    double real = 1e19;
    printf("%.0f %.0Lf %lu %d\n", (double)huge, (long double)huge, (unsigned long)real, (int)-2.9);
    double zero = 0, nan = zero / zero;
    printf("%d %d %d %d\n", nan == nan, nan != nan, !(nan < 1), (_Bool)nan);
    printf("%d %d %d %d\n", !!isnan(nan), !!isinf(-1 / zero), !!signbit(-zero), isunordered(nan, 1));
    printf("%d %d\n", fpclassify(DBL_MIN / 2) == FP_SUBNORMAL, 1 + LDBL_EPSILON > 1);
    printf("%g %g\n", 0x1.8p1, .5e1f);
    return 0;
}

// out: 1 1 1 1
// out: 0 1 16777216.0 0.33333333333333333334
// out: 18446744073709551616 18446744073709551615 10000000000000000000 -2
// out: 0 1 1 1
// out: 1 1 1 1
// out: 1 1
// out: 3 5
// exit: 0
