// Valid forms that are easy to misread.
// flags: -w
#include <stdio.h>

// A declarator on a line of its own is no assignment after a missing `;`.
static struct { int first; }
alone = {7};

// Asm labels give two declarations one symbol.
int counter = 1;
extern int tally __asm__("counter");
extern int twice(int) __asm__("doubled");
int doubled(int x) { return 2 * x; }

// A builtin means the library's function, whatever else has its name.
static long labs(long x) { return __builtin_labs(x) + 1; }

// Packing overrides the alignment of a typedef, and `typeof` keeps it.
typedef int wide __attribute__((aligned(16)));
struct __attribute__((packed)) tight { char c; wide w; };
struct loose { char c; __typeof__(wide) w; };
enum small { SMALL } __attribute__((mode(byte)));

struct pair { int a, b; };

int main(void) {
    counter = 2;
    tally = 3;
    printf("%d %d %d\n", alone.first, counter, twice(4));

    // The value of a range is evaluated once, even if it is an object.
    int next = 0, source[] = {5, 6, 7}, same[3] = {[0 ... 2] = source[next++]};
    struct pair pairs[2] = {[0 ... 1] = (struct pair){next++, 9}};
    static struct pair fixed[2] = {[0 ... 1] = (struct pair){1 + 2, 4}};
    printf("%d %d %d %d\n", next, same[2], pairs[1].a, fixed[1].a);

    // Variable lengths count wherever a type is written.
    int n = 3, cells[6] = {0, 1, 2, 3, 4, 5};
    __typeof__(*(int (*)[n])cells) row;
    printf("%d %d\n", (int)sizeof row, (int (*)[n]){(void *)cells}[1][1]);

    struct { unsigned bits : 3; } narrow = {0};
    printf("%d\n", (narrow.bits ?: -1) < 0);

    printf("%ld %zu %zu %zu\n", labs(-4), sizeof(struct tight), sizeof(struct loose), sizeof(enum small));
    return 0;
}

// out: 7 3 8
// out: 2 5 1 3
// out: 12 4
// out: 1
// out: 5 5 32 1
// exit: 0
