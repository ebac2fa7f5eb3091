// Jumps into loops and blocks, computed goto, and local labels.
// flags: -w
#include <stdio.h>

static int into_loop(int n) {
    int steps = 0;
    if (n & 1) goto middle;
    while (n > 0) {
        steps += 10, n--;
    middle:
        steps++, n--;
    }
    return steps;
}

static int machine(const char *code) {
    static void *const table[] = {&&halt, &&add, &&twice};
    static const int distance[] = {&&halt - &&halt, &&add - &&halt};
    int value = 0;
    goto *(&&halt + distance[1]);
add:
    value += 3;
    goto *table[*code++ - '0'];
twice:
    value *= 2;
    goto *table[*code++ - '0'];
halt:
    return value;
}

#define FIRST_ODD(a, b) \
    ({ __label__ found; int r = (a); if (r & 1) goto found; r = (b); found: r; })

int main(void) {
    printf("%d %d %d\n", into_loop(4), into_loop(5), machine("21220"));
    printf("%d %d\n", FIRST_ODD(2, 5), FIRST_ODD(7, 9));
    goto inside;
    {
        int cells[2];
    inside:
        cells[1] = 4;
        return cells[1];
    }
}

// out: 22 23 36
// out: 5 7
// exit: 4
