// `x` lives across a call that clobbers both registers.
int get(int *);

int f(int x) {
    int cell = 1;
    return get(&cell) + x;
}

// args: -O1 --emit=mir --registers=2
