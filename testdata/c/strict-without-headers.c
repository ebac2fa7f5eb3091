// A self-contained file is held to ISO C17.
struct empty {};
int cells[2] = {};
int main(void) {
    void *bytes = cells;
    unsigned *other = cells;
next:
    int late = undeclared();
    return bytes + 1 == other;
}

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/c/strict-without-headers.c:2:14: error: a struct or union needs at least one member [syntax]
// testdata/c/strict-without-headers.c:2:14: note: GNU C allows this: pass `-std=gnu17`
// testdata/c/strict-without-headers.c:3:16: error: C17 has no empty initialisers; write `{0}` [syntax]
// testdata/c/strict-without-headers.c:3:16: note: GNU C allows this: pass `-std=gnu17`
// testdata/c/strict-without-headers.c:6:23: error: cannot initialise `unsigned int *` with `int *` [incompatible-pointer]
// testdata/c/strict-without-headers.c:6:23: note: the pointers point at different types
// testdata/c/strict-without-headers.c:7:5: error: a declaration cannot follow a label; add a `;` between [syntax]
// testdata/c/strict-without-headers.c:7:5: note: GNU C allows this: pass `-std=gnu17`
// testdata/c/strict-without-headers.c:8:16: error: the function `undeclared` is not declared [nonconforming]
// testdata/c/strict-without-headers.c:9:12: error: arithmetic on a pointer to `void`, which has no size [gnu-extension]
// testdata/c/strict-without-headers.c:9:12: note: GNU C allows this: use `-std=gnu17` or `--allow=gnu-extension`

