struct box { int size; };
int f(struct box *box, unsigned n) {
    if (!box || n > 3)
        return 0;
    box->size = n + 1;
    return box->size;
}
