#ifndef LAYER
#define LAYER
first
#include_next <layer.h>
#endif
