// Zero is no excuse in MiniC. A variable that is assigned is not also unused.
int main() {
    int spare;
    int count = 0;
    return 0;
}

// args: --passes=dead-store
// expected stderr:
// warning[unused-variable]: `spare` is never used
//  --> testdata/dead-store/never-read.mc:3:9
//   |
// 3 |     int spare;
//   |         ^^^^^
//   |
//   = help: remove its declaration
// 
// warning[dead-store]: the value assigned to `count` is never read
//  --> testdata/dead-store/never-read.mc:4:9
//   |
// 4 |     int count = 0;
//   |         ^^^^^^^^^
//   |
//   = note: no path from here reads `count`

