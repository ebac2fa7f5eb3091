// string.h and ctype.h, whose macros read the library's tables.
#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static int sign(int order) { return (order > 0) - (order < 0); }

int main(void) {
    char text[32], unterminated[3] = {'a', 'b', 'c'};
    strcat(strcpy(text, "one,"), "two;;three");
    strncat(text, "!?", 1);
    printf("%s %zu %zu\n", text, strlen(text), strnlen(unterminated, 3));
    printf("%s %s %s %s\n", strchr(text, 't'), strrchr(text, 't'), strstr(text, ";t"), strpbrk(text, ";,"));
    printf("%zu %zu %d\n", strspn(text, "eno"), strcspn(text, ";"), strchr(text, 'z') == NULL);
    printf("%d %d %d %d\n", sign(strcmp(text, "one")), sign(strncmp(unterminated, "abd", 2)),
           sign(memcmp(unterminated, "ab\xff", 3)), sign(strcasecmp("HeLLo", "hello")));
    char *copy = strdup(text);
    for (char *token = strtok(copy, ",;"); token; token = strtok(NULL, ",;"))
        printf("<%s>", token);
    free(copy);
    memmove(text + 1, text, 6);
    strncpy(text + 7, "x", 3);
    printf(" %s %d %.1s\n", text, text[9], (char *)memchr(unterminated, 'b', 3));
    int counts[6] = {0};
    for (int code = -1; code < 256; code++) {
        counts[0] += !!isalnum(code) + !!(isalpha)(code);
        counts[1] += !!isspace(code) + !!isblank(code);
        counts[2] += !!ispunct(code) + !!isxdigit(code);
        counts[3] += !!isprint(code) + !!isgraph(code) + !!iscntrl(code);
        counts[4] += !!isupper(code) + !!islower(code) + !!isdigit(code);
        counts[5] += toupper(code) + 2 * tolower(code);
    }
    for (int i = 0; i < 6; i++)
        printf("%d ", counts[i]);
    puts(strerror(ERANGE));
    return 0;
}

// out: one,two;;three! 15 3
// out: two;;three! three! ;three! ,two;;three!
// out: 3 7 1
// out: 1 0 -1 0
// out: <one><two><three!> oone,twx 0 b
// out: 114 8 54 222 62 98749 Numerical result out of range
// exit: 0
