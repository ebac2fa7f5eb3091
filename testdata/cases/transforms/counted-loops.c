// Loops of every short length, near the ends of their types, keep their results when they are
// rotated, widened, unrolled and replaced.
#include <limits.h>
#include <stdio.h>

#define KEEP __attribute__((noinline))

static int cells[64], others[64];
static unsigned hash;

static void mix(long number) { hash = hash * 31 + (unsigned) number + (unsigned) (number >> 32); }

KEEP unsigned up(int from, int to) { unsigned s = 1; for (int i = from; i < to; i++) s = s * 3 + i; return s; }
KEEP unsigned up_to(int from, int to) { unsigned s = 1; for (int i = from; i <= to; i += 3) s = s * 3 + i; return s; }
KEEP unsigned down(int from, int to) { unsigned s = 1; for (int i = from; i > to; i--) s = s * 3 + i; return s; }
KEEP unsigned plain(unsigned from, unsigned to) { unsigned s = 1; for (unsigned i = from; i < to; i++) s = s * 3 + i; return s; }
KEEP unsigned once(int i, int to) { unsigned s = 1; do s = s * 3 + i; while (++i < to); return s; }
KEEP int old(int i, int to) { int last; do last = cells[i]; while (i++ < to); return last + i; }
KEEP void fill(int i, int to) { do cells[i] = -1; while (++i < to); }
KEEP void fill_to(char *p, char c, int to) { for (int i = 2; i <= to; i++) p[i + 1] = c; }
KEEP void copy(int n) { for (int i = 0; i < n; i++) others[i + 2] = cells[i]; }
KEEP void smear(int *to, int *from, int n) { for (int i = 0; i < n; i++) to[i] = from[i]; }
KEEP void mirror(int n) { for (int i = 0; i < n; i++) others[n - 1 - i] += cells[2 * i + 1]; }
KEEP void column(int *p, int step, int n) { for (int i = n; i > 0; i -= 2) p[i * step + 1] += i; }

int main(void) {
    for (int n = -1; n < 11; n++) {
        for (int i = 0; i < 64; i++) cells[i] = i * i + n;
        int m = n < 0 ? 0 : n;
        mix(up(0, n)), mix(up(INT_MAX - m, INT_MAX)), mix(up(INT_MIN, INT_MIN + m));
        mix(up_to(-4, 3 * n)), mix(up_to(INT_MIN, INT_MIN + m));
        mix(down(n, 0)), mix(down(INT_MAX, INT_MAX - m)), mix(down(INT_MIN + m, INT_MIN));
        mix(plain(0, m)), mix(plain(UINT_MAX - m, UINT_MAX)), mix(plain(INT_MAX - 2u, INT_MAX + (unsigned) m));
        mix(once(3, n)), mix(old(3, n));
        copy(n), mirror(n), smear(cells + 1, cells, n), column(others, 3, n), column(others + 50, -2, n);
        fill(4, n), fill_to((char *) (cells + 20), 7, n);
        for (int i = 0; i < 64; i++) mix(cells[i] - others[i]);
    }
    printf("%u\n", hash);
}

// out: 2861656043
// exit: 0
