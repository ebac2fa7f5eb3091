// dialect: pcc
void output(int value);

static int *larger(int *a, int *b) {
    return *a > *b ? a : b;
}

static int *same(int *cell) {
    return cell;
}

int *chosen(int value) {
    int other = 3;
    output(*larger(&value, &other));
    return same(&value); // want: dangling-pointer
}
