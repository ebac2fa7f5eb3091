// Changes the secret while the function named by the argument runs, so that only a canary aborts.
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#define APART __attribute__((noinline))
#define BARE __attribute__((noinline, no_stack_protector))

volatile int n = 40;
void *volatile seen;
BARE void tamper(void *object) { seen = object; ((volatile long *)pthread_self())[5] += 256; }

APART void array(void) { char b[16]; tamper(b); }
APART void record(void) { struct { int i; char b[12]; } r; tamper(&r); }
APART void dynamic(void) { char b[n]; tamper(b); }
APART void small(void) { int i; tamper(&i); }
// These two go on after the call, since a last call may follow the check.
APART void plain(void) { tamper(0); seen = seen; }
APART __attribute__((stack_protect)) void asks(void) { tamper(0); seen = seen; }
BARE void declines(void) { char b[16]; tamper(b); }
APART void overrun(void) { char b[16]; seen = b; memset(seen, 'x', n); }

APART long double half(int i) { char b[16]; seen = b; return i / 2.0L; }
APART int last(int a, int b, int c, int d, int e, int f) { return a + b + c + d + e + f; }
APART int forward(int i) { return last(i, 1, 1, 1, 1, 1); }
APART void intact(void) { printf("%Lg %d\n", half(3), forward(2)); fflush(stdout); }

BARE int main(int argc, char **argv) {
#define TRY(name) if (!strcmp(argv[1], #name)) name();
    TRY(array) TRY(record) TRY(dynamic) TRY(small) TRY(plain) TRY(asks) TRY(declines)
    TRY(overrun) TRY(intact)
    _exit(0);
}
