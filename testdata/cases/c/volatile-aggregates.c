// Whole volatile objects keep their values, with their padding and at every size.
// flags: -std=gnu17
// exit: 0
#include <assert.h>
#include <stdarg.h>

struct padded { char c; int i; short s; };
struct odd { char bytes[7]; };
struct large { long words[40]; char tail[3]; };
struct holder { char tag; volatile int flag; int *target; };
struct bits { unsigned low : 3, high : 9; };
struct empty {};

static volatile struct padded device;
static volatile struct large big = {{1, [39] = 2}, {3, 4, 5}};
static const struct holder fixed = {1, 2, 0};

static int sum(volatile struct padded p) { return p.c + p.i + p.s; }
static struct padded fetch(void) { return device; }
static int flag_of(int count, ...) {
    va_list list;
    va_start(list, count);
    int flag = va_arg(list, struct holder).flag;
    va_end(list);
    return flag;
}

static void small(int choice) {
    struct padded a, b;
    a.c = 1, a.i = 2, a.s = 3;
    b = device = a;
    assert(b.i == 2 && sum(device) == 6 && fetch().s == 3);
    volatile struct padded local;
    local.c = 4, local.i = 5, local.s = 6;
    b = local;
    assert(sum(b) == 15 && (choice ? local : device).i == 5 && ({ device; }).c == 1);
    volatile struct odd row[2] = {{"abcdef"}};
    row[1] = row[0];
    struct odd copy = row[1];
    assert(copy.bytes[5] == 'f' && copy.bytes[6] == 0);
    volatile struct bits bits = {5, 300};
    struct bits seen = bits;
    assert(seen.low == 5 && seen.high == 300);
    volatile struct empty none = {};
    (void) none;
}

static void large(void) {
    struct large copy = big, again;
    assert(copy.words[39] == 2 && copy.tail[2] == 5);
    copy.words[7] = 8;
    again = big = copy;
    big = big;
    (void) big;
    assert(again.words[7] == 8 && big.words[7] == 8);
    volatile struct large zeros = {.tail = {9}};
    again = zeros;
    assert(again.words[39] == 0 && again.tail[0] == 9);
}

static void members(void) {
    int target = 3;
    struct holder a = {1, 2, &target}, b = a, c;
    c.flag = 4;
    a = c;
    assert(*b.target == 3 && flag_of(1, b) == 2 && a.flag == 4 && flag_of(1, fixed) == 2);
}

int main(int argc, char **argv) {
    small(argc);
    large();
    members();
}
