#include <fenv.h>
#include <math.h>
#include <stdio.h>

static double third(double x) { return x / 3; }

// Whether the expression is larger when rounded up than when rounded down.
#define MOVES(type, expression) ({ \
    fesetround(FE_DOWNWARD); type low = expression; \
    fesetround(FE_UPWARD); type high = expression; \
    low < high; })

int main(int argc, char **argv) {
#ifdef PRAGMA
#pragma STDC FENV_ACCESS ON
#endif
    double one = argc;
    printf("%d %d %d ", MOVES(double, 1.0 / 3.0), MOVES(double, third(one)), MOVES(long double, one / 3.0L));
    printf("%d %d ", MOVES(float, 0.1), MOVES(float, 16777216 + argc));
    printf("%d %d ", MOVES(double, sqrt(one + 1)), MOVES(double, rint(0.5)));
    feclearexcept(FE_ALL_EXCEPT);
    (void)(one / 0);
    printf("%d\n", fetestexcept(FE_DIVBYZERO) != 0);
}
