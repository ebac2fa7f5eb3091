// dialect: c
#include <stdlib.h>
#include <string.h>

struct name { int length; char letters[4]; };

struct name *long_name(const char *text) {
    struct name *name = malloc(sizeof *name + 60);
    if (name) {
        name->length = 40;
        memcpy(name->letters, text, 40);
        name->letters[40] = 0;
    }
    return name;
}
