// `-std=` overrides what the text suggests.
#include <stddef.h>
int cells[2] = {};

// args: --passes= --format=short -std=c17
// expected exit status: 1
// expected stderr:
// testdata/c/strict-on-request.c:3:16: error: C17 has no empty initialisers; write `{0}` [syntax]
// testdata/c/strict-on-request.c:3:16: note: GNU C allows this: pass `-std=gnu17`

