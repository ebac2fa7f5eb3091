// dialect: c
#include <stdlib.h>
#include <string.h>

char *prefix(const char *text, size_t length) {
    char *copy = malloc(length);
    if (copy == NULL)
        return NULL;
    memcpy(copy, text, length);
    copy[length] = '\0'; // want: out-of-bounds
    return copy;
}
