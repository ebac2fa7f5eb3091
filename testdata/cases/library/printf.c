// Each conversion, flag and length of the printf family.
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

static int relay(char *buffer, size_t room, const char *format, ...) {
    va_list list, copy;
    va_start(list, format);
    va_copy(copy, list);
    vprintf(format, copy);
    va_end(copy);
    int length = vsnprintf(buffer, room, format, list);
    va_end(list);
    return length;
}

int main(void) {
    printf("[%d|%5d|%-5d|%05d|%+d|% d|%.3d|%8.3d|%.0d]\n", INT_MIN, 42, 42, -42, 7, 7, 5, -5, 0);
    printf("[%u|%x|%#X|%#o|%#x|%#08x|%#.0o]\n", -1, 255, 255, 8, 0, 255, 0);
    printf("[%hhd|%hu|%ld|%llu|%zu]\n", 200, 70000, LONG_MIN, ULLONG_MAX, sizeof(int));
    printf("[%*d|%-*d|%.*f|%*d|%.*s]\n", 4, 1, 4, 2, 2, 3.14159, -3, 4, -1, "all");
    printf("[%c|%3c|%s|%6s|%-6s|%.2s|%ls|%%|%p]\n", 'a', 'b', "s", "ab", "ab", "abc", L"wide", NULL);
    printf("[%f|%.0f|%.0f|%#.0f|%08.2f|%+.1f|%.20f]\n", 1.5, 0.5, 1.5, 2.0, -3.14159, 0.25, 0.1);
    printf("[%f|%.2f|%.0f|%.3f]\n", 1e22, 9.999, 0.04, -0.0);
    printf("[%e|%.0e|%E|%.2e|%e]\n", 12345.678, 25.0, 1e-300, 9.996, 0.0);
    printf("[%g|%g|%g|%g|%g|%#g|%G|%.3g|%g]\n", 1e5, 1e6, 1e-4, 1e-5, 0.0, 1.0, 1e-10, 999.5, 5e-324);
    printf("[%a|%a|%.1a|%A|%.0a|%La|%a]\n", 1.0, 0.1, 1.96875, 255.0, 1.5, 1.0L, 0.0);
    printf("[%f|%5F|%-5e|%05g]\n", INFINITY, -INFINITY, NAN, INFINITY);
    printf("[%.25Lf|%Lg|%.19Le]\n", 0.1L, 1e4000L, 1.0L / 3);
    char buffer[8];
    int count, length = snprintf(buffer, sizeof buffer, "%s%n-%d", "trunc", &count, 12345);
    printf("%s %d %d %d\n", buffer, length, count, snprintf(NULL, 0, "%d", 100));
    length = relay(buffer, sizeof buffer, "%d %Lf %s %g\n", 1, 2.0L, "three", 4.0);
    fprintf(stdout, "%s %d\n", buffer, length);
    fwrite("ab\n", 1, 3, stdout);
    fputs("c", stdout);
    return putc('\n', stdout);
}

// out: [-2147483648|   42|42   |-0042|+7| 7|005|    -005|]
// out: [4294967295|ff|0XFF|010|0|0x0000ff|0]
// out: [-56|4464|-9223372036854775808|18446744073709551615|4]
// out: [   1|2   |3.14|4  |all]
// out: [a|  b|s|    ab|ab    |ab|wide|%|(nil)]
// out: [1.500000|0|2|2.|-0003.14|+0.2|0.10000000000000000555]
// out: [10000000000000000000000.000000|10.00|0|-0.000]
// out: [1.234568e+04|2e+01|1.000000E-300|1.00e+01|0.000000e+00]
// out: [100000|1e+06|0.0001|1e-05|0|1.00000|1E-10|1e+03|4.94066e-324]
// out: [0x1p+0|0x1.999999999999ap-4|0x2.0p+0|0X1.FEP+7|0x2p+0|0x8p-3|0x0p+0]
// out: [inf| -INF|nan  |  inf]
// out: [0.1000000000000000000013553|1e+4000|3.3333333333333333334e-01]
// out: trunc-1 11 5 3
// out: 1 2.000000 three 4
// out: 1 2.000 19
// out: ab
// out: c
// exit: 10
