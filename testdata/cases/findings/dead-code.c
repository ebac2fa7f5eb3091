// dialect: c
#include <assert.h>
#include <stdlib.h>

#define TRACING 0
#define LEAVE() return
#define CHECK(ok) do { if (!(ok)) abort(); } while (0)
#define FAIL() do { output(0); exit(1); } while (0)

int input(void);
void output(int value);

static void never_called(void) { output(1); } // want: unused-function
static int only_for_the_next(void) { return 1; }
static int calls_itself(int n) { return n ? calls_itself(n - 1) : only_for_the_next(); } // want: unused-function
static inline int spare(void) { return 2; }
__attribute__((unused)) static int marked(void) { return 3; }
static int in_a_table(void) { return 4; }
int (*table[])(void) = {in_a_table};

static void die(void) { exit(2); }

void after_helper(void) {
    die();
    output(1); // want: unreachable
    output(2);
}

void after_exit(int *block) {
    exit(0);
    free(block); // want: unreachable
}

void after_endless_loop(void) {
    while (1)
        output(input());
    output(0); // want: unreachable
}

int doubled_goto(int n) {
    if (n < 0)
        goto fail;
        goto fail;
    output(n); // want: unreachable
fail:
    return n;
}

void before_the_first_case(int n) {
    switch (n) {
        output(0); // want: unreachable
    case 1:
        break;
        output(1); // want: unreachable
    case 2:
        output(2);
    }
}

void case_out_of_range(unsigned n) {
    switch (n % 3) {
    case 0: output(0); break;
    case 3: output(3); break; // want: unreachable
    default: output(1);
    }
}

void constant_selector(void) {
    int mode = 2;
    switch (mode) { // want: constant-condition
    case 1: output(1); break;
    case 2: output(2); break;
    }
}

int loop_never_repeats(int *cells) {
    for (int i = 0; i < 4; i++) { // want: unreachable
        if (cells[i])
            return 1;
        else
            return 0;
    }
    return -1;
}

void two_regions(int n) {
    if (n) {
        return;
        output(1); // want: unreachable
    } else {
        LEAVE();
        output(2); // want: unreachable
    }
}

void nothing_inside_dead_code(int n) {
    if (0) { // want: constant-condition
        output(n / 0);
        return;
        output(1);
    }
    while (0) // want: constant-condition
        output(2);
}

int habits(unsigned n) {
    switch (n & 1) {
    case 0:
        return 1;
        break;
    case 1:
        if (input()) {
            die();
            return 0;
        }
        break;
    default:
        assert(0);
    }
    if (TRACING)
        output(1);
    if (!TRACING)
        return 2;
    output(3);
    return 3;
}

int macros_test_what_is_known(int n) {
    int local = 0;
    CHECK(&local);
    CHECK(n > 0);
    if (n > 0)
        output(local);
    if (n == 7) {
        FAIL();
        return 0;
    }
    assert(n != 9);
    if (n == 9)
        return 1;
    for (;;)
        if (input())
            return 2;
    assert(!"not reached");
    return 0;
}

static void not_written_yet(void) { assert(0); }

int set_by_disabled_code(void) {
    int status = 0;
#ifdef WITH_RETRY
    status = input();
#endif
    if (status)
        return 1;
    not_written_yet();
    output(1);
    return 0;
}

int null_is_no_macro(int *p) {
    if (p == NULL)
        return 0;
    if (p != NULL) // want: constant-condition
        return 1;
    return 2;
}

enum colour { RED, GREEN };

int every_enumerator(enum colour colour) {
    switch (colour) {
    case RED: return 1;
    case GREEN: return 2;
    }
}

int not_every_enumerator(enum colour colour) {
    switch (colour) {
    case RED: return 1;
    }
} // want: missing-return
