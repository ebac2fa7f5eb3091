int count = 1;
float mean;
bool never;
{ float count = 2; mean = count; }

// args: --emit=symbols
// expected stdout:
// name   kind      type   initialized  scope  line  column
// count  variable  int    true         0      1     5
// mean   variable  float  true         0      2     7
// never  variable  bool   false        0      3     6
// count  variable  float  true         1      4     9

