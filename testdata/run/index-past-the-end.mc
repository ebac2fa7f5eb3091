integer sum(integer[] values, integer count) {
    integer total = 0;
    for (integer i = 0; i <= count; i = i + 1) total = total + values[i];
    return total;
}

integer main() {
    integer[10] scores;
    return sum(scores, 10);
}

// args: --run -w
// expected exit status: 70
// expected stderr:
// error[runtime-fault]: out-of-bounds read: index 10 of `scores`, which has 10 elements
//  --> testdata/run/index-past-the-end.mc:3:64
//   |
// 3 |     for (integer i = 0; i <= count; i = i + 1) total = total + values[i];
//   |                                                                ^^^^^^^^^
// ...
// 8 |     integer[10] scores;
//   |                 ------ declared here
// 9 |     return sum(scores, 10);
//   |            --------------- `sum` is called here, in `main`

