// `#`, `##`, `__VA_OPT__`, rescanning and conditionals, seen from a running program.
// flags: -w
#include <stdio.h>

#define TEXT(...) #__VA_ARGS__
#define SHOWN(...) TEXT(__VA_ARGS__)
#define JOIN(a, b) a##b
#define LOG(format, ...) printf(format "\n" __VA_OPT__(, ) __VA_ARGS__)
#define OLD_LOG(format, rest...) printf(format "\n", ##rest)
#define self (self + 1)
#define call(f) f(2)
#define twice(x) x * call
#define HEADER <stdio.h>

int main(void) {
    int JOIN(va, lue) = JOIN(1, 0) + JOIN(, 1);
    LOG("plain");
    OLD_LOG("%d", value);
    LOG("%s", TEXT( "a\n"   'b'  c ));
    LOG("%s", SHOWN(self | twice(3)(twice) | JOIN(<, <=)));
#if __has_include(HEADER) && !__has_include("no such file") && -1 > 0u && (2 || 1 / 0)
    LOG("%d", __COUNTER__ + __COUNTER__);
#elif
#endif
#line 500 "elsewhere.c"
    LOG("%s:%d", __FILE__, __LINE__);
    return 0;
}

// out: plain
// out: 11
// out: "a\n" 'b' c
// out: (self + 1) | 3 * 2 * call | <<=
// out: 1
// out: elsewhere.c:500
// exit: 0
