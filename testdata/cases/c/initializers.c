// Designators, left-out braces, overriding and strings, for static and automatic objects.
// flags: -w
#include <stdio.h>

struct inner { char name[4]; short cells[2]; };
struct outer { int id; struct inner parts[2]; union { int i; char c; } u; };
#define VALUES {1, "ab", 2, 3, .parts[1].cells[1] = 4, {.c = 5}, .id = 6}
#define GRID {[1] = {7, 8}, [0][1] = 9, 10, [2 ... 3] = {[1] = 11}}

static struct outer fixed = VALUES;
static int fixed_grid[][2] = GRID;
static struct { int count; int cells[]; } flexible = {2, {20, 21}};
static char exact[3] = "xyz", *inside = &exact[1], *const words[] = {"one", "two" + 1};
static long offset = (long)&((struct outer *)0)->parts[1];

static void show(struct outer *o, int grid[][2], size_t size) {
    printf("%d %s %d %d %d %d;", o->id, o->parts[0].name, o->parts[0].cells[1],
           o->parts[1].cells[0], o->parts[1].cells[1], o->u.c);
    for (size_t i = 0; i < size / sizeof *grid; i++) printf(" %d,%d", grid[i][0], grid[i][1]);
    puts("");
}

int main(void) {
    struct outer local = VALUES;
    int grid[][2] = GRID;
    show(&fixed, fixed_grid, sizeof fixed_grid);
    show(&local, grid, sizeof grid);
    struct outer copied = {.parts = {local.parts[0]}, .parts[1] = {"z"}};
    struct inner empty = {};
    int braced = {3};
    printf("%s %s %d %d\n", copied.parts[0].name, copied.parts[1].name, empty.cells[1], braced);
    printf("%d %c %s %ld\n", flexible.cells[1], *inside, words[1], offset);
    short table[400] = {[0 ... 298] = -2, 7};
    table[0]++;
    printf("%d %d %d %d\n", table[0], table[298], table[299], table[399]);
    int calls = 0, same[3] = {[0 ... 2] = ++calls};
    printf("%d %d\n", calls, same[2]);
    return 0;
}

// out: 6 ab 3 0 4 5; 0,9 10,8 0,11 0,11
// out: 6 ab 3 0 4 5; 0,9 10,8 0,11 0,11
// out: ab z 0 3
// out: 21 y wo 12
// out: -1 -2 7 0
// out: 1 1
// exit: 0
