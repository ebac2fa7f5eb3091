// dialect: pcc
int input(void);

static void pair(int *into) {
    into[0] = input();
    into[1] = input();
}

int first(void) {
    int only;
    pair(&only); // want: out-of-bounds
    return only;
}
