// Statement expressions, `?:` without its middle, `__auto_type`, and arithmetic on `void *`.
// flags: -w
#include <stdio.h>

#define MAX(a, b) ({ __auto_type x_ = (a); __typeof__(b) y_ = (b); x_ > y_ ? x_ : y_; })
struct pair { int a, b; };
struct nothing {};

static int first_negative(const int *cells) {
    for (;; cells++) ({ if (*cells >= 0) continue; return *cells; });
}

int main(void) {
    int i = 3, cells[] = {1, -4};
    int larger = MAX(i++, 2);
    struct pair p = ({ struct pair t = {larger, i}; t; });
    void *bytes = cells;
    printf("%d %d %g %d\n", p.a, p.b, MAX(1, 2.5), first_negative(cells));
    printf("%d %d %zu\n", i-- ?: 9, *(int *)(bytes + sizeof(int)), sizeof(struct nothing));
    return i;
}

// out: 3 4 2.5 -4
// out: 4 -4 0
// exit: 3
