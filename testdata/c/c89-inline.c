// The keyword of later standards is explained.
static inline int one(void) { return 1; }

// args: -std=c89 --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/c/c89-inline.c:2:8: error: C89 has no `inline`; write `__inline` [syntax]

