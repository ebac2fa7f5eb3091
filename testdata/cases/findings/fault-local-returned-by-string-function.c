// dialect: c
#include <string.h>

char *greeting(const char *name) {
    char line[64];
    return strcpy(line, name); // want: dangling-pointer
}
