// The store needs its address and its value at once.
void f(int **p, int **q) { **p = **q; }

// args: -O1 --emit=mir --registers=1 --format=short
// expected exit status: 1
// expected stderr:
// testdata/watch/too-few-registers.c:2:6: error: an instruction of `f` needs more registers than 1 [limit]

