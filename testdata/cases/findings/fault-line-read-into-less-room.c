// dialect: c
#include <stdio.h>

int first_letter(void) {
    char line[16];
    return fgets(line, 64, stdin) ? line[0] : 0; // want: out-of-bounds
}
