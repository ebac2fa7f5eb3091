// The size of a variable-length array does not depend on the pointer that leads to it.
#include <stdlib.h>

int main(int argc, char **argv) {
    int (*rows)[argc + 1] = malloc(2 * sizeof *rows);
    if (!rows) return 1;
    rows[1][argc] = 5;
    int last = rows[1][argc];
    free(rows);
    return last;
}

// exit: 5
