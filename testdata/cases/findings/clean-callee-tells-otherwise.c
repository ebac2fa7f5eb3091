// A callee may say in many ways which of its results it has assigned.
#include <stddef.h>
#include <string.h>
long used(void);
char *text_of(int key);

static void measure(long *freed) {
    if (freed) *freed = used();
    used();
    if (freed) *freed -= used();
}

void without_measuring(void) { measure(NULL); }

static void fetch(int key, char **text, long *number) {
    if (key > 9) {
        *text = text_of(key);
    } else {
        *text = NULL;
        *number = key;
    }
}

long text_or_number(int key) {
    char *text;
    long number;
    fetch(key, &text, &number);
    return text ? *text : number;
}

static size_t length(const char *text) {
    switch (text[-1]) {
    case 1: return (unsigned char) text[-2];
    case 2: return (unsigned char) text[-3] * 256u;
    }
    return 0;
}

int is_dash(const char *text) {
    char copy[64];
    if (length(text) > 63) return 0;
    memcpy(copy, text, length(text) + 1);
    return copy[0] == '-' && copy[1] == 0;
}

struct cursor { char *row; int types[8]; };

int same_member_after_a_loop(struct cursor *cursor, int count) {
    int spare;
    if (!cursor->row) spare = used();
    for (int i = 0; i < count; i++) cursor->types[i] = used();
    return cursor->row ? 0 : spare;
}
