// However large the argument, all of its bits count.
#include <math.h>
#include <stdio.h>

int main(void) {
    volatile long double huge[] = {1.1e30L, -7e45L, 1e300L, -1.1e4932L};
    for (int i = 0; i < 4; i++) printf("%.16Lg %.16Lg %.16Lg\n", sinl(huge[i]), cosl(huge[i]), tanl(huge[i]));
}
// out: 0.8741969286698648 -0.4855715497268918 -1.800346270619755
// out: -0.8877232592728328 -0.46037747006779 1.928250874531537
// out: 0.7080258443291959 -0.7061865219344881 -1.002604584394601
// out: 0.1091429964114546 0.9940260591827204 0.1097989287133891
// exit: 0
