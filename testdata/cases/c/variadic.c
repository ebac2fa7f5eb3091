// Variadic definitions with every class of argument, in registers and on the stack.
// flags: -w
#include <stdarg.h>
#include <stdio.h>

struct mixed { long whole; double real; };
struct large { int cells[9]; };

static double total(const char *kinds, va_list list) {
    double sum = 0;
    for (; *kinds; kinds++) {
        switch (*kinds) {
        case 'i': sum += va_arg(list, int); break;
        case 'd': sum += va_arg(list, double); break;
        case 'L': sum += va_arg(list, long double); break;
        case 'p': sum += *va_arg(list, int *); break;
        case 'l': sum += va_arg(list, struct large).cells[8]; break;
        case 'm': {
            struct mixed m = va_arg(list, struct mixed);
            sum += m.whole * m.real;
        }
        }
    }
    return sum;
}

static void show(const char *kinds, ...) {
    va_list list, again;
    va_start(list, kinds);
    va_copy(again, list);
    double first = total(kinds, list);
    printf("%g %g\n", first, total(kinds, again));
    va_end(again);
    va_end(list);
}

int main(void) {
    int seven = 7;
    struct mixed m = {4, 0.25};
    show("idp", (char)1, 2.5f, &seven);
    show("iiiimmi", 1, 2, 3, 4, m, m, 5);
    show("dddddddddLl", 1., 1., 1., 1., 1., 1., 1., 1., 1., 0.5L, (struct large){.cells[8] = 100});
    return 0;
}

// out: 10.5 10.5
// out: 17 17
// out: 109.5 109.5
// exit: 0
