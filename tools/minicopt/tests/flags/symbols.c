#ifdef LIBRARY
#pragma GCC visibility push(default)
int hook(void) { return 1; }
int shown(void);
#pragma GCC visibility push(hidden)
int secret(void) { return 1; }
#pragma GCC visibility pop
#pragma GCC visibility pop
int plain(void) { return 1; }
int counter;
__attribute__((visibility("protected"), noinline)) int guarded(void) { return ++counter; }
int shown(void) { return hook() * 10 + guarded(); }
#else
#include <dlfcn.h>
#include <stdio.h>
int shown(void);
int hook(void) { return 2; }
int guarded(void) { return 2; }
int main(void) {
    int digits = shown();
    printf("%d %d |", digits / 10, digits % 10);
    const char *names[] = {"hook", "plain", "shown", "secret", "guarded", "counter"};
    for (int i = 0; i < 6; i++)
        if (dlsym(dlopen("./libx.so", RTLD_NOW), names[i])) printf(" %s", names[i]);
}
#endif
