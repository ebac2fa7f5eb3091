// dialect: c
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void report(const char *name) {
    char *copy = strdup(name);
    free(copy);
    printf("%p\n", (void *) copy);
    printf("%s\n", copy); // want: use-after-free
}
