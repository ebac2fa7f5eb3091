// dialect: c
#include <stdio.h>
#include <string.h>

void label(int number) {
    char line[8];
    snprintf(line, sizeof line, "number %d", number);
    strncat(line, "", sizeof line - strlen(line) - 1);
    puts(line);
}
