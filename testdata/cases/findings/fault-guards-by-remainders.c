// dialect: c
int multiple(int n) {
    int x;
    if (n % 3 == 0) x = 1;
    return n % 12 == 0 ? x : 0;
}

int residue(unsigned n) {
    int x;
    if (n % 3 == 1) x = 1;
    return n % 6 == 4 ? x : 0;
}

int masked(int n) {
    int x;
    if ((n & 1) == 0) x = 1;
    return n % 8 == 0 ? x : 0;
}

int wider(int n) {
    int x;
    if (n % 4 == 0) x = 1;
    return n % 2 == 0 ? x : 0; // want: maybe-uninit
}

int unrelated(int n) {
    int x;
    if (n % 4 == 0) x = 1;
    return n % 6 == 0 ? x : 0; // want: maybe-uninit
}

int negative(int n) {
    int x;
    if (n % 2 == 1) x = 1;
    return (n & 3) == 3 ? x : 0; // want: maybe-uninit
}
