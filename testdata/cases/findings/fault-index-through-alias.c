// dialect: pcc
void output(int value);

int middle(void) {
    int cells[4] = {1, 2, 3, 4};
    int *half = cells + 2;
    int *view = half;
    output(view[-2]);
    return view[-3]; // want: out-of-bounds
}
