// An index is an integer, and a size is a positive constant.
use(integer[][3] rows) {}
integer main() {
    integer n = 3;
    integer[2][4] grid;
    integer varying[n], empty[0], open[];
    grid[1.5][0] = 1;
    grid = 0;
    n[0] = 1;
    use(grid);
    return 0;
}

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/minic128/array-errors.mc:6:21: error: an array's size must be constant [not-constant]
// testdata/minic128/array-errors.mc:6:31: error: an array's size must be positive, but this is 0 [invalid-declaration]
// testdata/minic128/array-errors.mc:6:35: error: this array needs a size [invalid-declaration]
// testdata/minic128/array-errors.mc:7:10: error: an index must be an integer, but this is `float` [type-mismatch]
// testdata/minic128/array-errors.mc:8:5: error: cannot assign to a whole array [not-assignable]
// testdata/minic128/array-errors.mc:9:5: error: only an array can be indexed, but this is `integer` [type-mismatch]
// testdata/minic128/array-errors.mc:10:9: error: argument 1 of `use` must be `integer[][3]`, but this is `integer[][4]` [type-mismatch]
// testdata/minic128/array-errors.mc:2:1: note: the function is declared here
