// The address of a label is like no other, and a computed `goto` may stand in a statement expression.
// flags: -std=gnu17
// exit: 0
#include <assert.h>

#define STEPS(k) ({ __label__ a, b; void *t[] = {&&a, &&b}; int r = 0; goto *t[k]; a: r++; b: r++; r; })
#define HERE ({ __label__ here; here: &&here; })

static void *one(void) { here: return &&here; }
static void *two(void) { here: return &&here; }

static int relative(int k) {
    static const int offsets[] = {&&zero - &&zero, &&ten - &&zero};
    goto *(&&zero + offsets[k]);
ten:
    return 10;
zero:
    return 0;
}

// Code in which each operation is the address of its handler, once it has been translated.
static int threaded(long *code) {
    static void *const handlers[] = {&&add, &&stop};
    int sum = 0;
    for (long *at = code; at < code + 3; at++)
        if (*at < 256) *at = (long) handlers[*at];
    goto *(void *) *code++;
add:
    sum++;
    goto *(void *) *code++;
stop:
    return sum;
}

static int leaves(int k) {
    void *own = HERE;
    int n = k + ({
        void *targets[] = {&&inside, &&outside};
        char row[k + 1];
        if (sizeof row == 2) goto outside;
        ({ goto *targets[k]; });
        0;
    });
    assert(own);
    return n;
inside:
    return 1;
outside:
    return 2;
}

int main(int argc, char **argv) {
    long code[] = {0, 0, 1};
    assert(one() != two());
    assert(relative(argc) == 10 && relative(argc - 1) == 0);
    assert(threaded(code) == 2 && threaded(code) == 2);
    assert(argc * 100 + STEPS(argc - 1) * 10 + STEPS(argc) == 121);
    assert(leaves(argc - 1) == 1 && leaves(argc) == 2);
}
