// Pointers to functions in tables, results and the library's callbacks.
// flags: -w
#include <stdio.h>
#include <stdlib.h>

static int add(int a, int b) { return a + b; }
static int sub(int a, int b) { return a - b; }
static int (*const table[])(int, int) = {add, &sub};
static int (*pick(int index))(int, int) { return table[index]; }
static int ascending(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

int main(void) {
    int (*(*chooser)(int))(int, int) = pick;
    printf("%d %d %d\n", chooser(0)(2, 3), (***pick(1))(2, 3), pick(1) == sub);
    int numbers[] = {3, 1, 2};
    qsort(numbers, 3, sizeof *numbers, ascending);
    void (*erased)(void) = (void (*)(void))add;
    return ((int (*)(int, int))erased)(numbers[0], numbers[2]);
}

// out: 5 -1 1
// exit: 4
