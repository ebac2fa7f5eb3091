int once_per_statement(int a, int b) { return a * b + a; }
int guarded(int a, int b) { return b > 0 && a <= 2147483647 - b ? a + b : 0; }
int ordered(int a, int b) { return 0 <= b && b < a ? a - b : 0; }
int quotient(int a, int b) { return a / b; }
unsigned wraps(unsigned a) { return a * a; }

// args: --passes=overflow --warn=maybe-overflow --format=short
// expected stderr:
// testdata/overflow/in-doubt.c:1:47: warning: `a * b` may overflow [maybe-overflow]
// testdata/overflow/in-doubt.c:4:37: warning: `a / b` may overflow [maybe-overflow]

