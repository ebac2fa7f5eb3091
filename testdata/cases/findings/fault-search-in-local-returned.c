// dialect: c
#include <string.h>

char *extension(const char *name) {
    char copy[64];
    strcpy(copy, name);
    return strchr(copy, '.'); // want: dangling-pointer
}
