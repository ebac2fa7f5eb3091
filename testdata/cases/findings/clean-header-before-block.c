// dialect: c
#include <stdlib.h>

static void *allocate(size_t size) {
    size_t *block = malloc(sizeof *block + size);
    if (!block)
        return NULL;
    *block = size;
    return block + 1;
}

size_t round_trip(void) {
    size_t *room = allocate(8);
    if (!room)
        return 0;
    size_t size = room[-1];
    free(room - 1);
    return size;
}
