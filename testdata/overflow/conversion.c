int f(void) { double large = 1e10; return large; }

// args: --passes=overflow --format=short
// expected stderr:
// testdata/overflow/conversion.c:1:43: warning: `large` does not fit an integer of 32 bits [overflow]

