// args: -w --emit=ranges -O2
// The ranges are those of the program as written, whatever the level.
#include "memory.h"
