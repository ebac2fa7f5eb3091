// `__alignof__` gives what an attribute asks for, even below the type's own alignment.
#include <assert.h>

typedef int __attribute__((aligned(1))) loose;
int low __attribute__((aligned(1))), high __attribute__((aligned(32))), plain;
extern long elsewhere __attribute__((aligned(2)));
loose by_type;

int main(void) {
    long local __attribute__((aligned(2))) = 0;
    assert(__alignof__(low) == 1 && __alignof__(high) == 32 && __alignof__(plain) == 4);
    assert(__alignof__(elsewhere) == 2 && __alignof__(by_type) == 1 && __alignof__(local) == 2);
    return local;
}
// exit: 0
