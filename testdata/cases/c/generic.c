// `_Generic`, `_Static_assert`, `_Alignas` and `<tgmath.h>`.
// flags: -w
#include <stdalign.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <tgmath.h>

#define NAME(x) \
    _Generic((x), char: "char", int: "int", long: "long", char *: "text", \
             const char *: "const text", int (*)(void): "function", default: "other")

struct padded { char c; _Alignas(32) int i; _Static_assert(sizeof(int) == 4, "in a struct"); };
_Static_assert(offsetof(struct padded, i) == 32 && alignof(struct padded) == 32, "layout");
static alignas(64) char line[3];

int main(void) {
    const int fixed = 1;
    char c = 0;
    int calls = 0;
    alignas(long double) char bytes[3];
    _Alignas(128) int far = 0;
    printf("%s %s %s %s\n", NAME(fixed), NAME(c), NAME(c + c), NAME('a'));
    printf("%s %s %s %s\n", NAME("s"), NAME(main), NAME(1LL), NAME(calls++ + 1L));
    printf("%d %d %d\n", (int)((uintptr_t)line % 64), (int)((uintptr_t)bytes % 16),
           (int)((uintptr_t)&far % 128));
    printf("%zu %zu %zu %g\n", sizeof sqrt(4.f), sizeof sqrt(4), sizeof pow(2.f, 2), pow(2, 3));
    return calls;
}

// out: int char int int
// out: text function other long
// out: 0 0 0
// out: 4 8 8 8
// exit: 0
