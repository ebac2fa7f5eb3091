#include <stdlib.h>
int main(void) {
    int *old = malloc(sizeof *old);
    free(old);
    int *new = malloc(sizeof *new);
    *new = 1;
    return *old;
}

// args: --run -w
// expected exit status: 70
// expected stderr:
// error[runtime-fault]: read of a heap block that has been freed
//  --> testdata/run/use-after-free.c:7:12
//   |
// 3 |     int *old = malloc(sizeof *old);
//   |                ------------------- allocated here
// 4 |     free(old);
//   |     --------- freed here
// ...
// 7 |     return *old;
//   |            ^^^^

