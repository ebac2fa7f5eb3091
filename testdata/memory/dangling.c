// The three ways in which a local's address outlives it.
int *returned(int value) {
    return &value;
}

void left_behind(int **result) {
    int value = 1;
    *result = &value;
}

int after_its_scope(void) {
    int *p;
    {
        int inner = 1;
        p = &inner;
    }
    return *p;
}

// args: --passes=memory
// expected stderr:
// warning[dangling-pointer]: this returns the address of `value`, which dies with the function
//  --> testdata/memory/dangling.c:3:5
//   |
// 2 | int *returned(int value) {
//   |                   ----- `value` is declared here
// 3 |     return &value;
//   |     ^^^^^^^^^^^^^^
// 
// warning[dangling-pointer]: the address of `value` is left where it outlives the function
//  --> testdata/memory/dangling.c:8:5
//   |
// 7 |     int value = 1;
//   |         ----- `value` is declared here
// 8 |     *result = &value;
//   |     ^^^^^^^
// 9 | }
//   | - it is still there when the function returns
// 
// warning[dangling-pointer]: `*p` reads `inner` after the end of its scope
//   --> testdata/memory/dangling.c:17:12
//    |
// 14 |         int inner = 1;
//    |             ----- `inner` is declared here
// 15 |         p = &inner;
// 16 |     }
//    |     - its scope ends here
// 17 |     return *p;
//    |            ^^

