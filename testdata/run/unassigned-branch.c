// Copying and computing are fine. The branch is not.
int main(void) {
    int x;
    int y = x + 1;
    if (y > 2)
        return 1;
    return 0;
}

// args: --run -w
// expected exit status: 70
// expected stderr:
// error[runtime-fault]: an unassigned value decides a branch
//  --> testdata/run/unassigned-branch.c:5:9
//   |
// 3 |     int x;
//   |         - `x` gets no value here
// 4 |     int y = x + 1;
// 5 |     if (y > 2)
//   |         ^^^^^

