// A fault shows the calls that led to it, after the output so far.
int ratio(int a, int b) {
    return a / b;
}

int mean(int total, int count) {
    return ratio(total, count);
}

int main() {
    int count = 2;
    while (count > -1) {
        print(mean(10, count));
        count = count - 1;
    }
    return 0;
}

// args: --run -w
// expected exit status: 70
// expected stdout:
// 5
// 10


// expected stderr:
// error[runtime-fault]: division by zero
//   --> testdata/run/division-by-zero.mc:3:12
//    |
//  3 |     return a / b;
//    |            ^^^^^
// ...
//  7 |     return ratio(total, count);
//    |            ------------------- `ratio` is called here, in `mean`
// ...
// 13 |         print(mean(10, count));
//    |               --------------- `mean` is called here, in `main`
//    |
//    = note: the call stack is 3 deep: ratio < mean < main

