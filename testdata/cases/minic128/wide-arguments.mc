// The library's functions never see only the low bits of a number that counts as a whole.
#include <ctype.h>
#include <math.h>
#include <string.h>

integer main() {
    integer big, zero;
    scanf("%d %d", &big, &zero);
    printf("%f %f %f\n", ldexp(1.0, big + 2), ldexp(1.0, 2 - big), ldexp(1.0, zero + 2));
    printf("%.*s %.*s %.*s\n", big + 2, "hello", 4294967298, "hello", zero + 2, "hello");
    printf("%d %d\n", isdigit(big + '0'), isdigit(zero + '0') != 0);
    printf("%d %d %c\n", toupper(big + 'a') - big, tolower(-1), toupper('a'));
    printf("%d\n", strncmp("ab", "ac", big * big + 1) < 0);
    return 0;
}
// in: 4294967296 0
// out: inf 0.000000 4.000000
// out: hello hello he
// out: 0 1
// out: 97 -1 A
// out: 1
// exit: 0
