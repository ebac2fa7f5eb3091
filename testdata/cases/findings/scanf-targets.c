// Each target of `scanf` needs the room that its own conversion asks for.
#include <stdio.h>
#include <stdlib.h>

void digits_in_a_set(const char *line) {
    char digits[16];
    if (sscanf(line, "%15[0-9] seconds", digits) == 1) puts(digits);
}

void set_too_wide(const char *line) {
    char digits[16];
    if (sscanf(line, "%16[0-9]", digits) == 1) puts(digits); // want: out-of-bounds
}

void suppressed(const char *line) {
    char word[4];
    if (sscanf(line, "%*99s %*[^%s] %3s", word) == 1) puts(word);
}

void second_too_wide(const char *line) {
    int number;
    char word[4];
    if (sscanf(line, "%*d %d %4s", &number, word) == 2) puts(word); // want: out-of-bounds
}

void allocated(const char *line) {
    char *word;
    if (sscanf(line, "%99ms", &word) == 1) free(word);
}

void numbered(const char *line) {
    char small[4], large[32];
    if (sscanf(line, "%2$31s %1$3s", small, large) == 2) printf("%2$s %1$s", small, large);
}

void numbered_wrongly(const char *line) {
    char small[4], large[32];
    if (sscanf(line, "%2$3s %1$31s", small, large) == 2) puts(large); // want: out-of-bounds
}

void characters_have_no_terminator(const char *line) {
    char tag[4];
    if (sscanf(line, "%4c", tag) == 1) putchar(tag[3]);
}

int count_too_wide(const char *line) {
    short length = 0;
    sscanf(line, "%*s%n", (int *)&length); // want: out-of-bounds
    return length;
}
