// What POSIX and glibc add to the formats, wide characters, and input that nearly matches.
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

static void relay(const char *format, ...) {
    va_list list;
    va_start(list, format);
    vprintf(format, list);
    va_end(list);
}

static char text[30100];

int main(void) {
    printf("%2$s %1$d %2$.1s %3$*1$.*4$f %%\n", 6, "two", 1.25, 1);
    relay("%3$d %2$Lg %1$c %4$s\n", 'a', 2.5L, 3, "four");
    errno = EDOM;
    printf("[%m|%.9m|%C|%S|%Zu|%Id|%+p]\n", L'c', L"s", sizeof(int), 5, (void *)16);
    int count = snprintf(text, sizeof text, "a%lsb", L"\x20ac");
    printf("%d %d %s\n", count, errno == EILSEQ, text);
    count = sprintf(text, "%.30000e", 0.5);
    printf("%d %s\n", count, text + count - 6);

    wchar_t word[8], letters[3] = {7, 7, 7};
    char *first, *second;
    count = sscanf("wide ab new,block", "%ls %2lc %m[^,],%ms", word, letters, &first, &second);
    printf("%d %ls %zu %d %d %s %s\n", count, word, wcslen(word), letters[1], letters[2], first, second);
    free(first);
    free(second);
    int a = 0, b = 0;
    void *pointer = &a;
    count = sscanf("1 2 (nil)", "%2$d %1$'d %3$p", &a, &b, &pointer);
    printf("%d %d %d %p\n", count, a, b, pointer);
    double real = 0;
    printf("%d %d", sscanf("infin", "%lf", &real), sscanf("0xg", "%lf", &real));
    printf(" %d", sscanf("0x1", "%2lf", &real));
    errno = 0;
    count = sscanf("1e999", "%lf", &real);
    printf(" %d %g %d\n", count, real, errno == ERANGE);

    // Just above halfway between two doubles, which only the last of many digits tells.
    memset(text, '0', 30000);
    memcpy(text, "9007199254740993.", 17);
    strcpy(text + 30000, "1");
    printf("%.0f", strtod(text, NULL));
    text[30000] = '0';
    printf(" %.0f\n", strtod(text, NULL));
    return 0;
}

// out: two 6 t    1.2 %
// out: 3 2.5 a four
// out: [Numerical argument out of domain|Numerical|c|s|4|5|+0x10]
// out: -1 1 a
// out: 30006 00e-01
// out: 4 wide 4 98 7 new block
// out: 3 2 1 (nil)
// out: 0 0 1 1 inf 1
// out: 9007199254740994 9007199254740992
// exit: 0
