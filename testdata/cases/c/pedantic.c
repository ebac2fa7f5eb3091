// flags: -pedantic-errors -std=gnu17
#include <assert.h>
#include <ctype.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <tgmath.h>

#define TWICE(x) __extension__({ int t = (x); t + t; })
__extension__ typedef __int128 wide;
struct marked { int n; __extension__ char rest[0]; };
struct plain { int n; char rest[0]; }; // want: error:gnu-extension
struct empty {}; // want: error:gnu-extension
__int128 big; // want: error:gnu-extension
int table[3] = {[0 ... 2] = 1}; // want: error:gnu-extension
; // want: error:gnu-extension
enum { HUGE_ONE = 1L << 40 }; // want: error:gnu-extension
enum later *early; // want: error:gnu-extension
struct open { int n, rest[]; } filled = {1, {2}}; // want: error:gnu-extension
static int unsized[]; // want: error:gnu-extension
void *code = abort; // want: error:gnu-extension
void *cast = (void *)abort; // want: error:gnu-extension
void (*nothing)(void) = NULL, (*other)(int) = (void (*)(int))abort;

int f(int n, void *p, atomic_int *count) {
    assert(isalpha(n));
    atomic_fetch_add(count, TWICE(n) + (int)sqrt(n));
    __extension__ char *q = p + 1;
    n += ({ *q; }); // want: error:gnu-extension
    n += n ?: 1; // want: error:gnu-extension
    n += 0b1; // want: error:gnu-extension
    free(p + 1); // want: error:gnu-extension
    switch (n) { case 1 ... 2: return 1; } // want: error:gnu-extension
    p = &&end; // want: error:gnu-extension
    goto *p; // want: error:gnu-extension
end:
    return undeclared(n); // want: error:nonconforming
}
