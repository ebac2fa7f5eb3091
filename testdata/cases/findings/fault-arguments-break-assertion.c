// dialect: c
#include <assert.h>
#include <stdlib.h>

int input(void);
void positive(int n) { assert(n > 0); }
void ordered(int low, int high) { assert(low <= high); }
void present(const char *text) { assert(text != NULL); }
void one_less(int n) { positive(n - 1); }
void sometimes(int n) { if (input()) assert(n > 0); }
void leaves(int n) { if (input()) exit(1); assert(n > 0); }
void habit(int n) { if (n == 0) assert(0); }

void direct(void) {
    positive(1);
    positive(0); // want: assert-fails
}

void caller_of_faulty(void) { direct(); }
void related(void) { ordered(2, 1); } // want: assert-fails
void null(void) { present(NULL); } // want: assert-fails
void nested(void) { one_less(1); } // want: assert-fails

void uncertain(int n) {
    positive(n);
    ordered(1, 2);
    sometimes(0);
    leaves(0);
}

void by_habit(void) { habit(0); }

#define require(state, condition) ((void)state, assert((condition) && "required"))
void habit_in_macro(int *state, int n) { if (n == 0) require(state, 0); }
