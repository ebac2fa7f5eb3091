int main() {
    int width = 4;
    int gap = width - 4;
    return 100 / gap;
}

// args: --passes=div-by-zero
// expected exit status: 1
// expected stderr:
// error[div-by-zero]: division by zero: `gap` is 0
//  --> testdata/div-by-zero/certain.mc:4:18
//   |
// 2 |     int width = 4;
//   |         --------- `width` is 4 here
// 3 |     int gap = width - 4;
//   |         --------------- `gap` is 0 here
// 4 |     return 100 / gap;
//   |                  ^^^
