// The library's `sqrt` is linked as `sqrtl`, which is still free as a name.
#include <math.h>

integer sqrtl(integer n) { return sqrt(n) > 2 ? 5 : 6; }

integer main() { return sqrtl(9); }

// exit: 5
