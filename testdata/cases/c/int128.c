// Arithmetic and conversions on 128 bits.
// flags: -w
#include <stdio.h>

static void show(unsigned __int128 x) { printf("%lx:%lx\n", (unsigned long)(x >> 64), (unsigned long)x); }
static __int128 fixed = -((__int128)1 << 100) / 3;

int main(void) {
    unsigned long most = -1;
    __uint128_t square = (__uint128_t)most * most;
    __int128_t negative = -7;
    show(square), show(square / 1000000007), show(square % most + 1), show(fixed);
    show(negative / 2), show(negative >> 70), show(negative << 64), show((__int128)1e30);
    printf("%g %d %d\n", (double)square, negative < 0, square > most);
    return 0;
}

// out: fffffffffffffffe:1
// out: 44b82f988:95147f1b4899446c
// out: 0:1
// out: fffffffaaaaaaaaa:aaaaaaaaaaaaaaab
// out: ffffffffffffffff:fffffffffffffffd
// out: ffffffffffffffff:ffffffffffffffff
// out: fffffffffffffff9:0
// out: c9f2c9cd0:4675000000000000
// out: 3.40282e+38 1 1
// exit: 0
