// dialect: c
#include <stdlib.h>

void fill(char *text);
static char pool[16];
static void release(void *block) { free(block); }

void local(void) {
    char text[8];
    fill(text);
    free(text); // want: invalid-free
}

void *global(void) { return realloc(pool, 32); } // want: invalid-free
void literal(void) { release("text"); } // want: invalid-free

void interior(void) {
    char *text = malloc(8);
    if (!text) return;
    free(text + 1); // want: invalid-free
    free(text);
}

void moved_back(void) {
    char *text = malloc(8);
    if (!text) return;
    fill(++text);
    free(text - 1);
}

void with_header(char *payload) { free(payload - 16); }

void small_buffer(size_t size) {
    char room[16];
    char *text = size <= sizeof room ? room : malloc(size);
    fill(text);
    if (text != room) free(text);
}

void small_buffer_by_size(size_t size) {
    char room[16], *text = room;
    if (size > sizeof room) text = malloc(size);
    fill(text);
    if (size > sizeof room) free(text);
}

void unassigned(void) {
    char *text;
    free(text); // want: uninit
    free(text);
}
