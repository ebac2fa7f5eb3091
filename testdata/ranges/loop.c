// The source stands apart, since the output repeats it.
#include "loop.h"

// args: -w --emit=ranges
// expected stdout:
// void show(int);
// int count(void) {
//     int i = 0, evens = 0;  // i := 0; evens := 0
//     while (i < 10) {       // i: [0, 10]
//         if (i > 20)        // i: [0, 9]
//             show(i);       // never runs
//         evens = 2 * i;     // i: [0, 9]; evens := [0, 18], 0 mod 2
//         i = i + 1;         // i: [0, 9]; i := [1, 10]
//     }
//     return i + evens;      // i: 10; evens: [0, 18], 0 mod 2
// }

