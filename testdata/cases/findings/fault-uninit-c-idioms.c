// dialect: c
// Slips that only C's own constructs allow.
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int input(void);
void output(int value);
enum shape { CIRCLE, SQUARE, LINE };

int no_default(int k) {
    int x;
    switch (k) {
    case 0: x = 1; break;
    case 1: x = 2; break;
    }
    return x; // want: maybe-uninit
}

int enumerator_forgotten(enum shape s) {
    int corners;
    switch (s) {
    case CIRCLE: corners = 0; break;
    case SQUARE: corners = 4; break;
    }
    return corners; // want: maybe-uninit
}

int default_only_complains(int k) {
    int x;
    switch (k) {
    case 0: x = 1; break;
    default: puts("unknown");
    }
    return x; // want: maybe-uninit
}

int jump_past_initialiser(int c) {
    if (c) goto out;
    int status = input();
out:
    return status; // want: maybe-uninit
}

void freed_on_early_exit(void) {
    char *buffer;
    if (input()) goto out;
    buffer = malloc(8);
    output(buffer != NULL);
out:
    free(buffer); // want: maybe-uninit
}

int entered_at_second_case(int k) {
    int x;
    switch (k) {
    case 0: x = 1;
    case 1: return x + 1; // want: maybe-uninit
    }
    return 0;
}

unsigned flags_not_cleared(int a) {
    unsigned flags;
    if (a) flags |= 1; // want: uninit
    return flags;
}

int wrong_bit(int a, int b) {
    unsigned have = 0;
    int x;
    if (a) { x = input(); have |= 1; }
    if (b) have |= 2;
    return have & 2 ? x : 0; // want: maybe-uninit
}

int short_circuit(int a) {
    int x;
    if (a || (x = input()) > 0) return x; // want: maybe-uninit
    return 0;
}

bool found_not_cleared(const int *cells) {
    bool found;
    for (int i = 0; i < 8; i++)
        if (cells[i] == 0) found = true;
    return found; // want: maybe-uninit
}

int declared_in_a_list(void) {
    int a, b = 0;
    return a + b; // want: uninit
}

void printed(int c) {
    char name[16];
    if (c) strcpy(name, "known");
    printf("%s\n", name); // want: maybe-uninit
}

int sized_at_run_time(int n) {
    int cells[n];
    return cells[0]; // want: uninit
}

struct pair { int left, right; };

int cleared_too_little(void) {
    struct pair p;
    memset(&p, 0, sizeof p.left);
    return p.right; // want: uninit
}

struct named { char name[8]; int age; };

int text_is_not_the_number(const char *name) {
    struct named n;
    strcpy(n.name, name);
    return n.age; // want: uninit
}

struct flags { unsigned on : 1; int level; unsigned off : 1; };

int other_bit_field(void) {
    struct flags f;
    f.on = 1;
    return f.on + f.off; // want: uninit
}

static void allocate(int *block) {
    (void) block;
}

int pointer_passed_by_value(void) {
    int *block;
    allocate(block); // want: uninit
    return 0;
}

int callback(int c) {
    int (*get)(void);
    if (c) get = input;
    return get(); // want: maybe-uninit
}

unsigned minimum_index(const unsigned *cells, unsigned n) {
    unsigned best = -1u, at;
    if (n == 0) return 0;
    for (unsigned i = 1; i < n; i++)
        if (cells[i] < best) { best = cells[i]; at = i; }
    return at; // want: maybe-uninit
}

static void classify(int n, int *sign) {
    if (n > 0) *sign = 1;
    else if (n < 0) *sign = -1;
}

int helper_forgets_zero(int n) {
    int sign;
    classify(n, &sign);
    return sign; // want: maybe-uninit
}

static int sum(const int *cells, int n) {
    int total = 0;
    for (int i = 0; i < n; i++) total += cells[i];
    return total;
}

int nothing_to_sum(void) {
    int cells[4];
    return sum(cells, 4); // want: uninit
}
