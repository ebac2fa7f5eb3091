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
//   %i.1: [0, 2147483647]
//   %n.2: [-2147483648, 2147483646]
// body:
//   %1: [0, 2147483646], 0 mod 2
// then:
//   %i.2: [3, 2147483647]
// else:
//   %i.3: 1
// endif:
//   %i.4: 1 or [3, 2147483647]
// done:


// expected stderr:
// ; *** trace of ranges for @f ***
// loop: %n.1 is stable at any
// loop: widen %i.1 from 0 to [0, 2147483647], as it is passed 0 or 3
// loop: %n.1 is stable at any
// loop: %i.1 is stable at [0, 2147483647]

