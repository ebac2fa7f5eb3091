// Every construct of miniC-128.
#include <math.h>

integer[4][4] table;

fill(integer[][4] t, integer n) {
    for (integer i = 0; i < n; i = i + 1)
        for (integer j = 0; j < n; j = j + 1) {
            t[i][j] = i > j ? i mod 2 : i xor j;
        }
}

integer main() {
    integer sum = 0, k = 3;
    char mark = 'x';
    float root = sqrt(2);
    fill(table, 4);
    while (k >= 0) {
        if ((k and 1) == 1) {
            sum = sum + table[k][3];
        } else if (not (k == 2) or root < 1) {
            sum = sum * 10;
        }
        k = k - 1;
    }
    printf("%d %c %.3f\n", sum, mark, root);
    return 0;
}

// args: --run --passes=
// expected stdout: 20 x 1.414
