// Nothing after a missing header is judged.
#include "absent.h"
from_the_header x;

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/preprocess/missing-header.c:2:10: error: cannot find the header `absent.h` [missing-header]

