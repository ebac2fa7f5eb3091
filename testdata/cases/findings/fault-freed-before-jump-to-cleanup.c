// dialect: c
#include <stdlib.h>

int input(void);
void output(int value);

int parse(void) {
    char *line = malloc(32);
    int status = input();
    if (status < 0) {
        free(line);
        goto done;
    }
    output(status);
done:
    free(line); // want: double-free
    return status;
}
