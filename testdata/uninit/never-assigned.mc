// No assignment reaches the read, which is an error in MiniC. The second read is its consequence.
int main() {
    int x;
    print(x);
    return x + 1;
}

// args: --passes=uninit --dialect=minic
// expected exit status: 1
// expected stderr:
// error[uninit]: `x` is read before it is assigned
//  --> testdata/uninit/never-assigned.mc:4:11
//   |
// 3 |     int x;
//   |         - declared here without a value
// 4 |     print(x);
//   |           ^

