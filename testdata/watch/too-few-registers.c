// The store needs its address and its value at once.
void f(int **p, int **q) { **p = **q; }

// args: -O1 --emit=mir --registers=1 --format=short
