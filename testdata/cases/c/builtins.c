// The builtins that ordinary projects use.
// flags: -w
#include <alloca.h>
#include <limits.h>
#include <stdio.h>

struct nest { int a; struct { char b[4]; } inner; };
static char sized[__builtin_strlen("four") + __builtin_popcount(7)];

int main(void) {
    unsigned x = 0x00f0;
    printf("%d %d %d %d %d %d\n", __builtin_clz(x), __builtin_ctzl(x), __builtin_popcountll(x),
           __builtin_ffs(x), __builtin_parity(x), __builtin_clrsb(-2));
    printf("%x %x %lx\n", __builtin_bswap16(x), __builtin_bswap32(x), __builtin_bswap64(x));
    int sum;
    unsigned char narrow;
    unsigned long product;
    int a = __builtin_add_overflow(INT_MAX, 1, &sum), b = __builtin_sub_overflow(0, 1, &narrow);
    int c = __builtin_mul_overflow(-2, -3L, &product);
    printf("%d %d %d %d %d %lu\n", a, sum, b, narrow, c, product);
    printf("%d %d %d %zu %zu\n", __builtin_constant_p(1 + 2), __builtin_types_compatible_p(int, long),
           __builtin_choose_expr(0, 1.5, 2), __builtin_offsetof(struct nest, inner.b[2]), sizeof sized);
    char *text = alloca(8);
    __builtin_memcpy(text, "stack", 6);
    if (__builtin_expect(__builtin_strlen(text) != 5, 0)) __builtin_unreachable();
    __asm__ volatile("" ::: "memory");
    printf("%s %g %d\n", text, __builtin_fabs(-__builtin_inf()), __builtin_classify_type(1.0));
    return 0;
}

// out: 24 4 4 5 0 30
// out: f000 f0000000 f000000000000000
// out: 1 -2147483648 1 255 0 6
// out: 1 0 2 6 7
// out: stack inf 8
// exit: 0
