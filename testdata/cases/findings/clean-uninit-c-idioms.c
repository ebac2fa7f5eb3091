// dialect: c
// Correct C that compilers are known to warn about.
#include <assert.h>
#include <ctype.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int input(void);
void output(int value);
int fail(const char *why);
enum shape { CIRCLE, SQUARE, LINE };

int same_switch(int k) {
    int x, y;
    switch (k) {
    case 1: case 7: x = input(); break;
    case 3: y = input(); break;
    }
    output(k);
    switch (k) {
    case 1: return x;
    case 3: return y;
    case 7: return -x;
    }
    return 0;
}

int switch_then_if(int k) {
    int x;
    switch (k) {
    case 2: case 20: case 200: break;
    default: x = input();
    }
    return k == 2 || k == 20 || k == 200 ? 0 : x;
}

int every_masked_value(unsigned k) {
    int x;
    switch (k & 3) {
    case 0: x = 4; break;
    case 1: x = 3; break;
    case 2: x = 2; break;
    case 3: x = 1; break;
    }
    return x;
}

int every_enumerator(enum shape s) {
    int corners;
    switch (s) {
    case CIRCLE: corners = 0; break;
    case SQUARE: corners = 4; break;
    case LINE: corners = 2; break;
    }
    return corners;
}

int default_asserts(int k) {
    int x;
    switch (k) {
    case 0: x = 1; break;
    case 1: x = 2; break;
    default: assert(0);
    }
    return x;
}

int asserted(int n) {
    int x;
    assert(n > 0);
    while (n--) x = input();
    return x;
}

int said_unreachable(int k) {
    int x;
    if (k == 0) x = 1;
    else if (k == 1) x = 2;
    else __builtin_unreachable();
    return x;
}

int expected(int c) {
    int x;
    if (__builtin_expect(!!c, 0)) x = input();
    output(0);
    return c ? x : 0;
}

int clean_up(void) {
    char *buffer;
    int x, status = -1;
    bool has_buffer = false;
    if (input()) goto out;
    buffer = malloc(8);
    has_buffer = true;
    if (input()) goto out;
    x = input();
    status = 0;
out:
    if (has_buffer) free(buffer);
    return status < 0 ? status : x;
}

int flag_bits(int a, int b) {
    unsigned have = 0;
    int x, y;
    if (a) { x = input(); have |= 1; }
    if (b) { y = input(); have |= 2; }
    if (have & 1) output(x);
    if (have & 2) output(y);
    return have == 3 ? x + y : 0;
}

int bit_cleared(unsigned flags) {
    int x;
    if (input()) flags &= ~4u; else x = input();
    return flags & 4 ? x : 0;
}

int shifted_bit(unsigned flags, int n) {
    int x;
    if (flags & (1u << n)) x = input();
    output(0);
    return flags & (1u << n) ? x : 0;
}

int joined_without_branches(int a, int b) {
    int x;
    if (a > 0 && b > 0) x = input();
    output(0);
    return (a > 0) & (b > 0) ? x : 0;
}

int errors_gathered(void) {
    int x, failed = 0;
    if (input()) x = input(); else failed |= 1;
    failed |= input();
    return failed ? 0 : x;
}

int truth_gathered(void) {
    int x;
    bool ok = input();
    if (ok) x = input();
    ok &= input() > 0;
    return ok ? x : 0;
}

struct mode { unsigned loud : 1, level : 3; bool on; };

int same_bit_field(struct mode *m) {
    int x, y;
    if (m->loud) x = input();
    if (m->on) y = input();
    output(0);
    if (m->loud) output(x);
    return m->on ? y : 0;
}

int assigned_in_condition(int a) {
    int x;
    if (a && (x = input()) > 0) return x;
    bool ok = a > 1 && (x = input(), true);
    return ok ? x : 0;
}

int same_library_test(const char *word) {
    int x, y;
    if (strcmp(word, "on") == 0) x = input();
    if (isdigit((unsigned char) *word)) y = input();
    if (!strcmp(word, "on")) output(x);
    return isdigit((unsigned char) *word) ? y : 0;
}

static int parse(int *out) {
    int raw = input();
    if (raw < 0) return fail("negative");
    *out = raw;
    return 0;
}

int status_from_elsewhere(void) {
    int x;
    return parse(&x) ? 0 : x;
}

static const char *next_word(const char *text, size_t *length) {
    if (!*text) return NULL;
    *length = strcspn(text, " ");
    return text;
}

size_t pointer_is_status(const char *text) {
    size_t length;
    return next_word(text, &length) ? length : 0;
}

int scanned(void) {
    int a, b;
    char line[32], *end;
    if (scanf("%d", &a) != 1 || !fgets(line, sizeof line, stdin)) return 0;
    if (sscanf(line, "%d", &b) != 1) b = (int) strtol(line, &end, 10) + *end;
    return a + b;
}

static jmp_buf again;

int jumped_back(void) {
    volatile int x;
    if (setjmp(again)) return x;
    x = input();
    longjmp(again, 1);
}

int variadic(int n, ...) {
    va_list list, copy;
    va_start(list, n);
    va_copy(copy, list);
    int x = va_arg(copy, int);
    va_end(copy);
    va_end(list);
    return x;
}

int only_named(void) {
    int x, *p = malloc(sizeof *p);
    (void) x;
    free(p);
    return sizeof x;
}

float punned(unsigned bits) {
    union { unsigned bits; float number; } both;
    float copy;
    both.bits = bits;
    memcpy(&copy, &bits, sizeof copy);
    return both.number + copy;
}

int sized_at_run_time(int n) {
    if (n < 1) return 0;
    int cells[n];
    for (int i = 0; i < n; i++) cells[i] = input();
    return cells[n - 1];
}

int digits_backward(unsigned n) {
    char text[12], *p = text + sizeof text;
    *--p = 0;
    do *--p = '0' + n % 10; while (n /= 10);
    return puts(p);
}

static const int has_argument[] = { 0, 1, 1, 0 };

int same_table_entry(int op) {
    int x;
    if (has_argument[op & 3]) x = input();
    output(0);
    return has_argument[op & 3] ? x : 0;
}

int smallest_of_some(const int *cells) {
    int best = -1, at;
    for (int i = 0; i < 8; i++)
        if (cells[i] > best) { best = cells[i]; at = i; }
    return best >= 0 ? at : -1;
}

int unsigned_countdown(unsigned n) {
    int x;
    if (!n) return 0;
    for (; n; n--) x = input();
    return x;
}

int pointer_range(const int *begin, const int *end) {
    int x;
    if (begin == end) return 0;
    for (const int *p = begin; p != end; p++) x = *p;
    return x;
}

int short_counter(void) {
    int x;
    for (unsigned char i = 0; i < 200; i++)
        if (i == 0) x = input();
    return x;
}

int quotient(int n) {
    int x;
    if (n < 8) return 0;
    for (int i = 0; i < n / 4; i++) x = input();
    return x;
}

int smaller_of_two(int a, int b) {
    int x;
    int n = a < b ? a : b;
    if (a > 0) x = input();
    return n > 0 ? x : 0;
}
