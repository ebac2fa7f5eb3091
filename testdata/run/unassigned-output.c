#include <stdio.h>
struct pair { int a, b; };
int main(void) {
    struct pair p, q;
    p.a = 1;
    q = p;
    printf("%d\n", q.a);
    printf("%d\n", q.b);
}

// args: --run -w --format=short
// expected exit status: 70
// expected stdout: 1

// expected stderr:
// testdata/run/unassigned-output.c:8:5: error: an unassigned value is passed to `printf` [runtime-fault]
// testdata/run/unassigned-output.c:8:20: note: this memory holds no assigned value

