// Qualifiers, bit-fields, `_Generic` and `_Static_assert`.
struct bits { int wide : 40; float real : 1; int flag : 1; };
_Static_assert(sizeof(int) == 8, "an int is a word");
int table[2] = {[2] = 1};
_Alignas(3) int odd;
int main(void) {
    const int fixed = 1;
    register int fast;
    struct bits b = {.flog = 1};
    int *p = &fixed;
    fixed = 2;
    p = &fast;
    p = &b.flag;
    return _Generic(1.0, int: 1);
}

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/c/constraints.c:2:26: error: this bit-field's width must be from 1 to 32 [invalid-declaration]
// testdata/c/constraints.c:2:43: error: a bit-field must be an integer, not `float` [invalid-declaration]
// testdata/c/constraints.c:3:16: error: static assertion failed: an int is a word [static-assert]
// testdata/c/constraints.c:4:18: error: `int[2]` has no such element [invalid-initializer]
// testdata/c/constraints.c:5:10: error: an alignment must be a power of two [invalid-declaration]
// testdata/c/constraints.c:9:23: error: `struct bits` has no member `flog` [undeclared]
// testdata/c/constraints.c:9:23: note: did you mean `flag`?
// testdata/c/constraints.c:10:14: warning: cannot initialise `int *` with `const int *` [discarded-qualifier]
// testdata/c/constraints.c:10:14: note: the conversion drops a qualifier
// testdata/c/constraints.c:11:5: error: cannot assign to something that is `const` [not-assignable]
// testdata/c/constraints.c:12:9: error: cannot take the address of a `register` variable [not-assignable]
// testdata/c/constraints.c:13:9: error: cannot take the address of a bit-field [not-assignable]
// testdata/c/constraints.c:14:21: error: no arm of this `_Generic` is for `double` [type-mismatch]

