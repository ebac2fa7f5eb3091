// dialect: c
#include <stdio.h>

void label(int number) {
    char line[8];
    sprintf(line, "number %d", number); // want: out-of-bounds
    puts(line);
}
