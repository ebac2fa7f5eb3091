// Reads and writes move only where memory is the same, and still there.
#include <stdio.h>

#define KEEP __attribute__((noinline))

static int level;
KEEP int get(void) { return level; }
KEEP void set(int to) { level = to; }

// This function has no pointer of its own, and yet the first call depends on the second.
KEEP int sum_levels(int n) {
    int sum = 0;
    for (int i = 0; i < n; i++) { sum += get(); set(i); }
    return sum;
}

struct big { long part[40]; };
KEEP long ends(struct big big) { return big.part[0] + big.part[39]; }
KEEP void fill(struct big *all, int n) {
    for (int i = 0; i < n * 40; i++) all[i / 40].part[i % 40] = i;
}

// The copy outlives the array that it came from.
KEEP long outlive(int n) {
    struct big copy;
    { struct big all[n]; fill(all, n); copy = all[1]; }
    return ends(copy);
}

// The counter's first step wraps around to zero.
KEEP void clear(char *bytes, unsigned long i, unsigned long n) {
    do bytes[i + 1] = 0; while (++i < n);
}

// A product that wraps need not be a multiple of its factor.
KEEP int third(char *bytes, unsigned long i) {
    bytes[1] = 5;
    bytes[i * 3] = 7;
    return bytes[1];
}

int main(void) {
    char bytes[8] = {1, 1, 1, 1, 1, 1, 1, 1};
    printf("%d %ld\n", sum_levels(5), outlive(2));
    clear(bytes, -1, 3);
    printf("%d %d %d\n", bytes[0], bytes[3], bytes[4]);
    printf("%d\n", third(bytes, 0xaaaaaaaaaaaaaaab));
    return 0;
}

// out: 6 119
// out: 0 0 1
// out: 7
// exit: 0
