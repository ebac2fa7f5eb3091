int main() {
    int days = 30;
    return days * 86400000;
}

// args: --passes=overflow
// expected exit status: 1
// expected stderr:
// error[overflow]: `days * 86400000` overflows a signed integer of 32 bits
//  --> testdata/overflow/certain.mc:3:12
//   |
// 2 |     int days = 30;
//   |         --------- `days` is 30 here
// 3 |     return days * 86400000;
//   |            ^^^^^^^^^^^^^^^
//   |
//   = note: the result is 2592000000, and the limit is 2147483647
