// The range of `i` is widened past all that the loop can give it, and then narrowed.
int f(int n) {
    int i = 0;
    while (n) i = (i + 1) % 5 + 1;
    return i;
}

// args: '--passes=print<ranges>' --trace=ranges
// expected stdout:
// ; *** print<ranges> for @f ***
// entry:
//   %i: 0
// loop:
//   %i.1: [0, 5]
// body:
//   %1: [1, 6]
//   %2: [0, 4]
//   %i.2: [1, 5]
// done:

// expected stderr:
// ; *** trace of ranges for @f ***
// loop: widen %i.1 from 0 to [0, 2147483646], 0 mod 2, as it is passed 0 or 2
// loop: widen %i.1 from [0, 2147483646], 0 mod 2 to [0, 2147483646], as it is passed [0, 5]
// loop: %i.1 is stable at [0, 2147483646]
// loop: narrow %i.1 from [0, 2147483646] to [0, 5]
