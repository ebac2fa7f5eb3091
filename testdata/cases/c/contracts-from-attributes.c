// Attributes are contracts.
#include <stddef.h>
#include <stdlib.h>
#include <unistd.h>

struct big { long words[4]; };
enum { SECOND = 2 };

void *take(size_t) __attribute__((malloc, alloc_size(1), returns_nonnull));
__attribute__((alloc_size(2, 3))) void *take_many(void *arena, size_t, size_t);
void need(int *, int *) __attribute__((nonnull));
void need_second(int *, int *) __attribute__((__nonnull__(SECOND)));
struct big need_for_result(int, int *) __attribute__((nonnull(2)));
void fill(int *, int) __attribute__((access(write_only, 1, 2)));
void look(const struct big *) __attribute__((access(read_only, 1)));
void say(int, const char *, ...) __attribute__((format(printf, 2, 3)));
int hear(const char *, ...) __attribute__((format(scanf, 1, 2)));
void misplaced(int) __attribute__((nonnull(1), nonnull(7), alloc_size(1)));
void later(int *);
void later(int *) __attribute__((nonnull));

char *past_the_block(void) {
    char *p = take(4);
    p[3] = 1;
    p[4] = 1; // want: out-of-bounds
    return p;
}

int *past_the_elements(void *arena) {
    int *p = take_many(arena, 3, sizeof *p);
    p[2] = 1;
    p[3] = 1; // want: out-of-bounds
    return p;
}

void all_pointers(int *p) { need(p, NULL); } // want: null-deref
void first_may_be_null(int *p) { need_second(NULL, p); }
void second_may_not(int *p) { need_second(p, NULL); } // want: null-deref
long after_hidden_result(void) { return need_for_result(0, NULL).words[0]; } // want: null-deref
void second_declaration(void) { later(NULL); } // want: null-deref
void unfitting_attributes(void) { misplaced(0); }

__attribute__((nonnull)) static int ignores(int *p) { return p != NULL; }
int defined_here(void) { return ignores(NULL); } // want: null-deref

int counted_in_elements(void) {
    int v[4];
    fill(v, 4);
    fill(v, 5); // want: out-of-bounds
    return v[0];
}

void access_allows_null(void) {
    look(NULL);
    say(0, NULL);
}

void printed_after_free(void) {
    char *name = take(8);
    free(name);
    say(1, "%d %s", 2, name); // want: use-after-free
}

int scanned_too_wide(void) {
    char word[4];
    return hear("%4s", word); // want: out-of-bounds
}

long posix(int file) {
    char buffer[8];
    return read(file, buffer, 9); // want: out-of-bounds
}

char *posix_allows_null(void) { return getcwd(NULL, 64); }
