// A header must exist, and makes its functions callable.
#include <stdlib.h>
#include <no_such_header.h>
integer main() {
    return abs(-1) + sqrt(4);
}

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/minic128/headers.mc:3:10: error: cannot find the header `no_such_header.h` [missing-header]
// testdata/minic128/headers.mc:5:22: error: the function `sqrt` is not declared [undeclared]
// testdata/minic128/headers.mc:5:22: note: add `#include <math.h>`
