// Each store that takes the value's place is shown.
int rate(bool member) {
    int percent = 1;
    if (member) {
        percent = 5;
    } else {
        percent = 9;
    }
    return percent;
}

int main() {
    return rate(true);
}

// args: --passes=dead-store
// expected stderr:
// warning[dead-store]: the value assigned to `percent` is never read
//  --> testdata/dead-store/overwritten.mc:3:9
//   |
// 3 |     int percent = 1;
//   |         ^^^^^^^^^^^
// 4 |     if (member) {
// 5 |         percent = 5;
//   |         ----------- overwritten here
// 6 |     } else {
// 7 |         percent = 9;
//   |         ----------- overwritten here
//   |
// help: remove the initialiser
//   |
// 3 -     int percent = 1;
// 3 +     int percent;
//   |

