// What is not implemented is named.
#include <stddef.h>
typedef int lanes __attribute__((vector_size(16)));
int other(void) __attribute__((alias("main")));
constexpr int fixed = 1;
_BitInt(7) narrow;
_Float16 half;
_Atomic long double wide;
int main(void) {
    lanes v = {1};
    double _Complex z = 1;
    double imaginary = 2i;
    int nested(void) { return 1; }
    __asm__("cpuid");
    wide = 1;
    return __builtin_return_address(0) != 0;
}

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/c/unsupported.c:4:32: error: the attribute `alias` is not supported [unsupported]
// testdata/c/unsupported.c:5:1: error: `constexpr` is not supported [unsupported]
// testdata/c/unsupported.c:6:1: error: `_BitInt` is not supported [unsupported]
// testdata/c/unsupported.c:7:1: error: `_Float16` is not supported [unsupported]
// testdata/c/unsupported.c:10:16: error: a value of type `vector_size` is not supported [unsupported]
// testdata/c/unsupported.c:11:25: error: a value of type `_Complex double` is not supported [unsupported]
// testdata/c/unsupported.c:12:24: error: complex numbers are not supported [unsupported]
// testdata/c/unsupported.c:13:9: error: a function can be defined only at the top level [syntax]
// testdata/c/unsupported.c:13:9: note: GNU's nested functions are not supported
// testdata/c/unsupported.c:14:5: error: inline assembly is not supported [unsupported]
// testdata/c/unsupported.c:15:5: error: access to `_Atomic long double` is not supported [unsupported]
// testdata/c/unsupported.c:16:12: error: `__builtin_return_address` is not supported [unsupported]

