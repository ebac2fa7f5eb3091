// Jumps between functions, variadic calls, variable-length arrays and pointers in disguise.
#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct mixed { char tag; double weight; };
struct large { long a, b, c; };
struct flags { unsigned ready : 1, count : 9; int low : 4; };

static jmp_buf escape;

static void descend(int depth) {
    char frame[depth + 1];
    frame[depth] = (char)depth;
    if (frame[depth] < 5)
        descend(depth + 1);
    longjmp(escape, depth);
}

static int give_up(const void *a, const void *b) { longjmp(escape, a != b ? 0 : 9); }

static long double total(int count, ...) {
    va_list list;
    va_start(list, count);
    long double sum = 0;
    while (count-- > 0) {
        sum += va_arg(list, struct mixed).weight;
        sum += va_arg(list, int);
        sum += va_arg(list, long double);
        sum += va_arg(list, struct large).c;
        sum += (long)(va_arg(list, __int128) >> 64);
    }
    va_end(list);
    return sum;
}

static struct mixed heavier(struct mixed item) {
    item.weight *= 2;
    return item;
}

int main(void) {
    int pair[2] = {2, 1};
    switch (setjmp(escape)) {
    case 0:
        descend(0);
        break;
    case 5:
        puts("back from the depths");
        qsort(pair, 2, sizeof *pair, give_up);
        break;
    case 1:
        puts("back from the library");
    }

    // The padding is never assigned, and is copied all the same.
    struct mixed item;
    item.tag = 't';
    item.weight = 0.25;
    struct mixed (*volatile change)(struct mixed) = heavier;
    struct large large = {1, 2, 3};
    __int128 wide = (__int128)7 << 64;
    printf("%Lg %g\n", total(2, change(item), 1, 2.0L, large, wide, item, 1, 2.0L, large, wide), item.weight);

    struct flags flags;
    flags.count = 300;
    flags.low = -3;
    struct flags copy = flags;
    printf("%d %d\n", copy.count, copy.low);

    uintptr_t disguised = (uintptr_t)&pair[1] ^ 0x5555;
    unsigned char bytes[sizeof disguised];
    memcpy(bytes, &disguised, sizeof bytes);
    int *restored;
    for (size_t i = 0; i < sizeof bytes; i++)
        ((unsigned char *)&restored)[i] = bytes[i] ^ (i < 2 ? 0x55 : 0);
    atomic_int counter = *restored;
    int expected = 4;
    atomic_fetch_add(&counter, 3);
    int swapped = atomic_compare_exchange_strong(&counter, &expected, 10);
    printf("%d %d\n", swapped, atomic_exchange(&counter, 0));
    return 0;
}

// out: back from the depths
// out: back from the library
// out: 26.75 0.25
// out: 300 -3
// out: 1 10
// exit: 0
