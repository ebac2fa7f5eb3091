int inner() { return 1; }
int outer() { return inner(); }
int used() { return 2; }
int main() { return used(); }

// args: --passes=dead-code --warn=unused-function --format=short
// expected stderr:
// testdata/dead-code/unused-when-asked.mc:2:5: warning: `outer` is never used [unused-function]

