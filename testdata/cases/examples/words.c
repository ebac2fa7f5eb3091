// C, with the system's headers.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int by_spelling(const void *a, const void *b) {
    return strcmp(*(const char *const *) a, *(const char *const *) b);
}

int main(void) {
    const char *words[] = {"pear", "fig", "apple"};
    size_t count = sizeof words / sizeof *words;
    qsort(words, count, sizeof *words, by_spelling);
    for (size_t i = 0; i < count; i++) printf("%zu %s\n", i, words[i]);
}
// out: 0 apple
// out: 1 fig
// out: 2 pear
// exit: 0
