#include <stdlib.h>

integer main() {
    printf("%.1f %.1f %d %d\n", abs(-0.0), abs(-1.5), abs(-7), abs(0));
    return 0;
}
// out: 0.0 1.5 7 0
// exit: 0
