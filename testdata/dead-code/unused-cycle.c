static int is_odd(int n);
static int is_even(int n) { return n == 0 || is_odd(n - 1); }
static int is_odd(int n) { return n != 0 && is_even(n - 1); }

// args: --passes=dead-code --format=short
// expected stderr:
// testdata/dead-code/unused-cycle.c:3:12: warning: `is_odd` is never used [unused-function]
// testdata/dead-code/unused-cycle.c:3:12: note: only its own recursion calls it

