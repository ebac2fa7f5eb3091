// `nullptr` has a type of its own, which converts to any pointer.
// flags: -std=c23
// ignore: constant-condition
// exit: 0
#include <assert.h>
#include <stddef.h>

#define KIND(x) _Generic(x, nullptr_t: 1, void *: 2, int *: 3, default: 4)
static nullptr_t same(nullptr_t p) { return p; }

int main(int argc, char **argv) {
    nullptr_t none = 0;
    int *p = same(none), (*f)(void) = nullptr;
    static_assert(KIND(nullptr) == 1 && KIND((void *) 0) == 2 && KIND(none) == 1);
    static_assert(KIND(argc ? none : p) == 3 && KIND(argc ? none : nullptr) == 1);
    static_assert(sizeof none == 8 && !__builtin_types_compatible_p(nullptr_t, void *));
    assert(p == none && f == none && !(bool) none);
}
