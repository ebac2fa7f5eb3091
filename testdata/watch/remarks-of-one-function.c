// Passes over the module are filtered too. New values have no names yet, and are spelt out.
static int f(int unused) { return 2 + 3; }
static unsigned g(unsigned x, unsigned y, int unused) { return (x + 1) + (y + 2); }
int main(void) { return f(1) + g(2, 3, 4); }

// args: --passes=dead-args,instcombine --remarks=all --function=g
