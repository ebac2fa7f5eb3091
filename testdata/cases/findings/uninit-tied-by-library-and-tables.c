// Guards that agree through a library function, a constant table or a pointer that has been used.
#include <math.h>
#include <stdlib.h>
#include <string.h>

int input(void);
void output(int value);

struct cursor { char *row; int is_open; };
struct session { struct cursor *cursor; };

int pointer_was_used(struct cursor *cursor) {
    int x;
    if (input()) output(cursor->row[0]); else x = input();
    return cursor->row ? 0 : x;
}

int pointer_was_used_and_cleared(struct cursor *cursor) {
    int x;
    char *row = cursor->row;
    if (input()) {
        cursor->row = 0;
        output(*row);
    } else {
        x = input();
    }
    return cursor->row ? 0 : x; // want: maybe-uninit
}

int divisor_was_used(int a, int b) {
    int x;
    if (input()) output(a / b); else x = input();
    return b ? 0 : x;
}

int flag_behind_loaded_pointer(struct session *session) {
    struct cursor *cursor = session->cursor;
    int x;
    if (input()) x = input(); else cursor->is_open = 0;
    output(0);
    return cursor->is_open ? x : 0;
}

int flag_was_copied(struct cursor *cursor) {
    struct cursor copy;
    int x;
    if (cursor->is_open) x = input();
    memcpy(&copy, cursor, sizeof copy);
    return copy.is_open ? x : 0;
}

int far_from_zero(int n, double d) {
    int x, y;
    if (abs(n) > 3) x = input();
    if (fabs(d) > 1) y = input();
    output(d < -2 ? y : 0);
    return n > 3 ? x : 0;
}

int not_far_enough(int n) {
    int x;
    if (abs(n) > 3) x = input();
    return n >= 3 ? x : 0; // want: maybe-uninit
}

int text_is_not_empty(const char *text) {
    char last;
    if (strlen(text) == 0) return 0;
    while (*text) last = *text++;
    return last;
}

int text_may_be_empty(const char *text) {
    char last;
    for (size_t i = 0; i < strlen(text); i++) last = text[i];
    return last; // want: maybe-uninit
}

int text_is_an_option(const char *text) {
    int x;
    if (text[0] == '-') x = input();
    return strcmp(text, "-v") == 0 ? x : 0;
}

int bits_differ(int a, int b) {
    int x;
    if (a != b) x = input();
    return a ^ b ? x : 0;
}

static const struct { const char *name; int code; } codes[] = {{"a", 1}, {"b", 2}, {0, 0}};

int table_is_not_empty(void) {
    int x;
    for (int i = 0; codes[i].name; i++) x = codes[i].code;
    return x;
}

int element_skipped_in_inner_loop(int rounds) {
    int a[3], sum = 0;
    a[0] = a[1] = input();
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < rounds; j++)
            if (input() > i) sum += a[i]; // want: maybe-uninit
    return sum;
}
