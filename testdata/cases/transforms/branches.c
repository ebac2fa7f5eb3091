// Threaded, merged and converted tests keep their outcomes, and add no fault to a guarded use.
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define KEEP __attribute__((noinline))

static unsigned hash;

static void mix(long number) { hash = hash * 31 + (unsigned) number; }

static int *find(int *p, int n, int key) { for (; n > 0; n--, p++) if (*p == key) return p; return 0; }

KEEP int digit(int c) { return c >= '0' && c <= '9' ? c - '0' : c < -5 || c > 100 ? -2 : -1; }
KEEP int guarded(int set, int n) { int x; if (set) x = n; mix(n); return set && x > 3 ? x / 2 : 0; }
KEEP int next(int n) { return n == INT_MAX ? 0 : n + 1; }
KEEP int ratio(int a, int b) { return b > 0 ? a / b : a % 7; }
KEEP int lookup(int key) { int t[3] = {4, 48, -6}, *p = find(t, 3, key); return p ? (int) (p - t) : -1; }
KEEP int chain(int n) {
    if (n == 1) return 5;
    if (n == 4) mix(1);
    else if (n == 48) mix(2);
    else if (n == -6) return 9;
    else if (n == 4) mix(3); // want: constant-condition
    else if (n == 0) return 2;
    return n / 4;
}
KEEP unsigned power(unsigned b, int n) { return n <= 0 ? 1 : n % 2 ? b * power(b, n - 1) : power(b * b, n / 2); }
KEEP int leaves(int n) { return n < 2 ? 1 : leaves(n - 1) + leaves(n - 2); }
KEEP int sinks(int *p, int c) { int old = *p; *p = c; return c > 4 ? old : 0; }

int main(void) {
    int samples[] = {INT_MIN + 1, -6, -5, -1, 0, 1, 4, 47, 48, 57, 58, 100, 101, INT_MAX}, cell = 3;
    for (int i = 0; i < 14; i++) {
        int n = samples[i];
        mix(digit(n)), mix(guarded(i % 2, n)), mix(next(n)), mix(ratio(n, i - 3)), mix(lookup(n));
        mix(chain(n)), mix(power(3, i)), mix(leaves(i)), mix(sinks(&cell, n)), mix(abs(n));
        mix(n < 0 ? isnan(sqrt(n)) != 0 : (int) sqrt(n));
    }
    printf("%u\n", hash);
}

// out: 1329719847
// exit: 0
