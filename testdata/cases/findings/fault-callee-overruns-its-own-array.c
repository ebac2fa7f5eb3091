#include <stdio.h>
#include <string.h>

static void greet(const char *name) {
    char copy[4];
    strcpy(copy, name);
    puts(copy);
}

static int at(int i) {
    int a[3] = {1, 2, 3};
    return a[i];
}

void long_name(void) {
    greet("abc");
    greet("hello"); // want: out-of-bounds
}

int past_the_end(void) {
    return at(2) + at(3); // want: out-of-bounds
}
