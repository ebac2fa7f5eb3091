bool test(int n) {
    int unset;
    { bool inner = true; }
    return n > 0;
}
int main() { return 0; }

// args: --emit=symbols
// expected stdout:
// name   kind       type        initialized  scope  line  column
// test   function   bool (int)  true         0      1     6
// n      parameter  int         true         1      1     15
// unset  variable   int         false        1      2     9
// inner  variable   bool        true         2      3     12
// main   function   int ()      true         0      6     5

