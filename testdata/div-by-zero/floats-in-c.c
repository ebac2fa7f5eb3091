// args: --passes=div-by-zero
// In C this is an infinity, and no fault.
double infinity(void) { double zero = 0; return 1 / zero; }
