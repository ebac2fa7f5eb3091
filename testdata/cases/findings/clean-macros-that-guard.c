// dialect: c
#include <stdlib.h>

#define NEW(type, count) ((count) ? (type *) calloc((count), sizeof(type)) : NULL)
#define NOT_REACHED() do { } while (0)
#define TRACE(text) ((void) 0)
#define RESET(x) do { (x) = 0; } while (0)

int step(void);
int total;

int *first_is_one(int count) {
    int *cells = NEW(int, count);
    cells[0] = 1;
    return cells;
}

int search(void) {
    for (;;) {
        if (step()) return 1;
    }
    NOT_REACHED();
    TRACE("after the search");
    return 0;
}

int forgetful(void) {
    return total;
    RESET(total); // want: unreachable
}
