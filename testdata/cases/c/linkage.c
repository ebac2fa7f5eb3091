// `inline`, tentative definitions, block-scope `extern`, asm labels and weak symbols.
// flags: -w
#include <stdio.h>

int tentative, tentative, later[];
int later[3] = {1, 2, 3};
static int hidden = 5;
inline int both(int x) { return x + 1; }
extern int both(int);
static inline int count(void) { static int calls; return ++calls; }
extern int magnitude(int) __asm__("abs");
extern int absent(void) __attribute__((weak));
__attribute__((weak)) int replaceable(void) { return 8; }
__attribute__((visibility("hidden"))) int local_to_library = 2;
__attribute__((constructor)) static void start(void) { tentative = 40; }
__attribute__((destructor)) static void stop(void) { puts("stop"); }

int main(void) {
    int tentative = 1;
    volatile int seen = tentative;
    {
        extern int tentative;
        seen += tentative;
    }
    count();
    printf("%d %d %d %d %s\n", seen, both(hidden), count(), magnitude(-later[2]), __func__);
    printf("%d %d\n", absent ? absent() : -1, replaceable() + local_to_library);
    return 0;
}

// out: 41 6 2 3 main
// out: -1 10
// out: stop
// exit: 0
