// args: -w --emit=ranges
// The source stands apart, since the output repeats it.
#include "loop.h"
