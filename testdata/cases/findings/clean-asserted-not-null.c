// dialect: c
#include <assert.h>
#include <stdio.h>

int value_of(int *cell) {
    if (!cell)
        puts("missing");
    assert(cell);
    return *cell;
}
