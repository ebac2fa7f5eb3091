// The errors of math.h, and `long double` arguments and results beyond the range of a `double`.
#include <errno.h>
#include <math.h>
#include <stdio.h>

volatile double zero = 0, one = 1;

static void show(long double result) {
    const char *error = errno == EDOM ? " EDOM" : errno == ERANGE ? " ERANGE" : "";
    printf("%.17Lg%s\n", result, error);
    errno = 0;
}

int main(void) {
    double infinity = one / zero;
    errno = 0;
    show(sin(infinity));
    show(log(one));
    show(exp(-1000 * one));
    show(ldexp(one, 5000));
    show(fdim(1e308 * one, -1e308));
    show(nextafter(5e-324 * one, 0));
    show(ilogb(zero));
    show(sqrtl(-1e-4000L * one));
    show(powl(-1e4000L * one, 0.5L));
    show(powl(one + 1e-19L, infinity));
    show(logl(-one));
    show(acosl(2 * one));
    show(atanh(-2 * one));
    show(atan2l(-one, NAN));
    show(fmax(zero, -zero));
    show(fmod(-7.5 * one, 2));
    show(fmod(one, zero));
    show(tgammal(201 * one));
    show(tgammal(-2.5L * one));
    show(lgammal(0.1L * one));
    show(erfl(0.5L * one));
    show(erfcl(50 * one));
    printf("%.0Lf\n", tgammal(26 * one));
    return 0;
}

// out: -nan EDOM
// out: 0
// out: 0 ERANGE
// out: inf ERANGE
// out: inf ERANGE
// out: 0 ERANGE
// out: -2147483648 EDOM
// out: -nan EDOM
// out: -nan EDOM
// out: inf
// out: nan EDOM
// out: nan EDOM
// out: -nan EDOM
// out: nan
// out: -0
// out: -1.5
// out: -nan EDOM
// out: 7.886578673647905e+374
// out: -0.94530872048294188
// out: 2.252712651734206
// out: 0.52049987781304654
// out: 2.070920778841656e-1088
// out: 15511210043330985984000000
// exit: 0
