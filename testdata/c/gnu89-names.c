// GNU's C89 has `inline`, but not `restrict`.
static inline int next(int restrict) { return restrict + 1; }
int main(void) { return next(2); }

// args: -std=gnu89 --run
// expected exit status: 3
