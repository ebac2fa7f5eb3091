// dialect: pcc
void output(int value);

static int *nothing(int key) {
    output(key);
    return 0;
}

int look(int key) {
    int *found = nothing(key);
    return *found; // want: null-deref
}
