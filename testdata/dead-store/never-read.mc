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
// help: remove its declaration
//   |
// 3 -     int spare;
//   |
// 
// warning[dead-store]: the value assigned to `count` is never read
//  --> testdata/dead-store/never-read.mc:4:9
//   |
// 4 |     int count = 0;
//   |         ^^^^^^^^^
//   |
//   = note: no path from here reads `count`
// help: remove the initialiser
//   |
// 4 -     int count = 0;
// 4 +     int count;
//   |

