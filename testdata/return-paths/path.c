int compare(int a, int b) {
    if (a < b)
        return -1;
    if (a > b)
        return 1;
}

// args: --passes=return-paths
// expected stderr:
// warning[missing-return]: `compare` can reach its end without returning a value
//  --> testdata/return-paths/path.c:6:1
//   |
// 2 |     if (a < b)
//   |         ----- (1) when this is false
// 3 |         return -1;
// 4 |     if (a > b)
//   |         ----- (2) when this is false
// 5 |         return 1;
// 6 | }
//   | ^
//   |
//   = help: add a `return` here

