// Calls that would take quadratic time if each copied or scanned all of its block.
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int rethrow(int depth, jmp_buf *outer) {
    jmp_buf own;
    if (depth > 0 && setjmp(own) == 0)
        rethrow(depth - 1, &own);
    longjmp(*outer, 1);
}

int main(void) {
    enum { START = 4000000, MORE = 20000 };
    char *text = memset(malloc(START), 'a', START);
    for (int i = 0; i < MORE; i++) {
        text = realloc(text, START + i + 1);
        text[i * 3] = 'b';
        text[START + i] = 0;
    }
    int found = 0;
    for (char *at = text; found < MORE && (at = strstr(at, "ba")); at++)
        found++;
    text = realloc(text, START + 1);
    printf("%d %zu\n", found, strlen(text));
    free(text);
    jmp_buf top;
    if (setjmp(top) == 0)
        rethrow(MORE, &top);
    puts("caught");
    return 0;
}

// out: 20000 4000000
// out: caught
// exit: 0
