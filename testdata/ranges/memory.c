// The ranges are those of the program as written, whatever the level.
#include "memory.h"

// args: -w --emit=ranges -O2
// expected stdout:
// struct box { int size; };
// int f(struct box *box, unsigned n) {  // box: any; n: any
//     if (!box || n > 3)                // box: any; n: any
//         return 0;
//     box->size = n + 1;                // box: not null; n: [0, 3]; box->size := [1, 4]
//     return box->size;                 // box: not null; box->size: [1, 4]
// }

