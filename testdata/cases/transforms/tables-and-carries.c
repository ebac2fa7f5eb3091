// Values that pass from one iteration to the next, and switches that become tables, stay the same.
#include <stdio.h>

#define KEEP __attribute__((noinline))

static unsigned hash;
static int cells[40], total;
static const unsigned char kinds[6] = {3, 0, 200, 1, 3, 2};

static void mix(long number) { hash = hash * 31 + (unsigned) number; }

KEEP void sums(int *a, int n) { for (int i = 1; i < n; i++) a[i] += a[i - 1]; }
KEEP void ahead(int *a, int n) { for (int i = 0; i < n; i++) a[i + 1] = a[i] % 7 * 3 + i; }
KEEP void back(int *a, int n) { for (int i = n; i > 1; i -= 2) a[i - 2] ^= a[i]; }
KEEP void spoilt(int *a, int *p, int n) { for (int i = 1; i < n; i++) a[i] = a[i - 1] + 1, *p += 2; }
KEEP void sometimes(int *a, int n) { for (int i = 1; i < n; i++) if (a[i - 1] & 1) a[i] = i; }
KEEP void counted(int *a, int n) { for (int i = 0; i < n; i++) total += a[i], a[i] = total % 9; }
KEEP int child(int *p, int c) { return c > 3 ? p[1] : p[5]; }
KEEP void either(int *p, int c) { if (c & 2) *p = c * 5 + 1; else *p = c * 5 - 4; }
KEEP int days(signed char month) {
    switch (month) {
    case -2: return 7;
    case 1: case 3: case 5: return 31;
    case 2: return 28;
    case 4: return -30;
    default: return 0;
    }
}
KEEP void kind(int i) {
    switch (kinds[i]) {
    case 0: mix(5); break;
    case 1: mix(6); // falls through
    case 3: mix(i); break;
    case 200: total++;
    }
}

int main(void) {
    for (int n = 0; n < 12; n++) {
        for (int i = 0; i < 40; i++) cells[i] = i * 5 % 11 + n;
        sums(cells, n), ahead(cells + 12, n), back(cells + 24, n), spoilt(cells, cells + 3, n);
        sometimes(cells + 12, n), counted(cells + 20, n), either(cells + 39, n), kind(n % 6);
        mix(child(cells, n)), mix(days((signed char) (n - 4))), mix(total);
        for (int i = 0; i < 40; i++) mix(cells[i]);
    }
    printf("%u\n", hash);
}

// out: 1557939000
// exit: 0
