// What a refused declaration names causes no further errors.
#define SIZE 3
int total = 0;
int helper(int n);
void nothing() {}
int main(void) {
    int cells[SIZE];
    int *pointer;
    float real;
    int a, b;
    struct point { int x; } p;
    cells[0] = *pointer + real + a + b + p.x;
    print("text");
    return total;
}

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/minic/foreign-declarations.mc:2:1: error: MiniC has no preprocessor [not-in-dialect]
// testdata/minic/foreign-declarations.mc:2:1: note: this file was read as MiniC; `--dialect=c` fits it better
// testdata/minic/foreign-declarations.mc:3:1: error: MiniC has no global variables; declare it in a function [not-in-dialect]
// testdata/minic/foreign-declarations.mc:4:5: error: MiniC has no declarations of functions; give the function its body [not-in-dialect]
// testdata/minic/foreign-declarations.mc:5:1: error: MiniC has no `void` [not-in-dialect]
// testdata/minic/foreign-declarations.mc:6:10: error: MiniC has no `void`; write `()` [not-in-dialect]
// testdata/minic/foreign-declarations.mc:7:9: error: MiniC has no arrays [not-in-dialect]
// testdata/minic/foreign-declarations.mc:8:9: error: MiniC has no pointers [not-in-dialect]
// testdata/minic/foreign-declarations.mc:9:5: error: MiniC has no `float` [not-in-dialect]
// testdata/minic/foreign-declarations.mc:10:10: error: MiniC has no lists of names; declare each on its own [not-in-dialect]
// testdata/minic/foreign-declarations.mc:11:5: error: MiniC has no `struct` [not-in-dialect]
// testdata/minic/foreign-declarations.mc:13:11: error: MiniC has no strings [not-in-dialect]
