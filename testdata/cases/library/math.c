// math.h at each precision. The digits of a `long double` go past those of a `double`.
#include <errno.h>
#include <math.h>
#include <stdio.h>

volatile long double two = 2, part = 0.7L;

int main(void) {
    long double x = part;
    printf("%.18Lg %.18Lg %.18Lg %.18Lg\n", sqrtl(two), cbrtl(-two), hypotl(x, two), powl(two, x));
    printf("%.18Lg %.18Lg %.18Lg %.18Lg\n", expl(10 * x), expm1l(x / 1e9L), logl(x), log1pl(x));
    printf("%.18Lg %.18Lg %.18Lg %.18Lg\n", sinl(100 * x), cosl(x), tanl(-two), exp2l(x));
    printf("%.18Lg %.18Lg %.18Lg %.18Lg\n", asinl(x), acosl(-x), atanl(two), atan2l(-x, -two));
    printf("%.18Lg %.18Lg %.18Lg\n", sinhl(x), coshl(x), tanhl(-x));
    printf("%.18Lg %.18Lg %.18Lg\n", asinhl(-two), acoshl(two), atanhl(x));
    printf("%.0Lf %Lg %Lg %Lg\n", powl(two + 1, 40), log10l(500 * two), log2l(4 * two), powl(-two, -3));
    printf("%Lg %Lg %Lg %Lg %ld\n", floorl(-x), ceill(x), roundl(two + 0.5L), rintl(two + 0.5L), lroundl(-x));
    printf("%.18Lg %Lg %Lg %Lg\n", fmodl(10 * two, x), logl(two - 2), expl(-1e9L * two), atan2l(0, two));
    double y = (double)x, whole;
    int exponent;
    double fraction = frexp(40 * y, &exponent), rest = modf(-10 * y - 0.25, &whole);
    printf("%g %d %g %g %g\n", fraction, exponent, rest, whole, ldexp(y, 4));
    printf("%.15g %.15g %.15g %.7g %.12g\n", sin(y), pow(y, -2.5), erf(y), expf((float)y), tgamma(10 * y));
    printf("%g %g %g %g %g\n", fmin(y, NAN), fmax(y, 1), fdim(y, 1), copysign(y, -0.0), remainder(5, y));
    printf("%a %g %d\n", nextafter(y, 0), fma(y, 10, -7), ilogb(y));
    errno = 0;
    int is_nan = isnan(log(-y));
    printf("%d %d\n", is_nan != 0, errno == EDOM);
    return 0;
}

// out: 1.41421356237309505 -1.25992104989487316 2.11896201004170908 1.62450479271247105
// out: 1096.6331584284586 7.00000000245e-10 -0.356674943938732379 0.530628251062170396
// out: 0.773890681557889098 0.764842187284488426 2.18503986326151899 1.62450479271247105
// out: 0.775397496610753064 2.34619382340564968 1.1071487177940905 -2.80491783420306606
// out: 0.758583701839533503 1.25516900563094302 -0.604367777117163496
// out: -1.44363547517881034 1.31695789692481671 0.867300527694053194
// out: 12157665459056928801 3 3 -0.125
// out: -1 1 3 2 -1
// out: 0.4 -inf 0 0
// out: 0.875 5 -0.25 -7 11.2
// out: 0.644217687237691 2.43924205986611 0.677801193837418 2.013753 720
// out: 0.7 1 0 -0.7 0.1
// out: 0x1.6666666666665p-1 -4.44089e-16 -1
// out: 1 1
// exit: 0
