// The search path, `#include_next`, guards and `#pragma once`, with line markers.
#define NAME <layer.h>
#include NAME
#include <layer.h>
#include "once.h"
#if __has_include(NAME) && !__has_include("absent.h")
__LINE__ __INCLUDE_LEVEL__
#endif

// args: -E -Itestdata/preprocess/first -isystem testdata/preprocess/second -include testdata/preprocess/once.h
// expected stdout:
// # 1 "testdata/preprocess/include.c"
// # 1 "<built-in>" 1 3
// # 1 "testdata/preprocess/include.c" 2
// # 1 "testdata/preprocess/once.h" 1
// 
// once
// # 1 "testdata/preprocess/include.c" 2
// # 1 "testdata/preprocess/first/layer.h" 1
// 
// 
// first
// # 1 "testdata/preprocess/second/layer.h" 1 3
// second
// # 5 "testdata/preprocess/first/layer.h" 2
// # 4 "testdata/preprocess/include.c" 2
// 
// 
// 
// 7 0

