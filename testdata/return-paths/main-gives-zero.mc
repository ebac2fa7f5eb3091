integer main() {
    integer n;
    scanf("%d", &n);
    if (n > 0) return 1;
}

// args: --passes=return-paths --format=short
// expected stderr:
// testdata/return-paths/main-gives-zero.mc:5:1: warning: `main` can reach its end without returning a value [missing-return]
// testdata/return-paths/main-gives-zero.mc:4:9: note: when this is false
// testdata/return-paths/main-gives-zero.mc:5:1: note: add a `return` here

