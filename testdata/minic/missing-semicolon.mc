// The error stands at the end of the line that lacks it.
int main() {
    int x = 1

    return x;
}

// args: --passes=
// expected exit status: 1
// expected stderr:
// error[syntax]: expected `;` after `1`
//  --> testdata/minic/missing-semicolon.mc:3:14
//   |
// 3 |     int x = 1
//   |              ^
//   |
// help: add the `;`
//   |
// 3 |     int x = 1;
//   |              +
