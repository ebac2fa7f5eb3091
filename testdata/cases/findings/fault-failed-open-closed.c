// dialect: c
#include <stdio.h>

int exists(const char *path) {
    FILE *file = fopen(path, "r");
    if (file == NULL) {
        fclose(file); // want: null-deref
        return 0;
    }
    return fclose(file) == 0;
}
