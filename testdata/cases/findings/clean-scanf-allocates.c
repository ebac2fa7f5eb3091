#include <stdio.h>

char *first_word(const char *line) {
    char *word, rest[32];
    return sscanf(line, "%ms %31s", &word, rest) == 2 ? word : NULL;
}
