// dialect: pcc
void *malloc(unsigned long size);

struct box { int *cell; };

struct box *boxed(int value) {
    struct box *b = malloc(sizeof *b);
    if (b)
        b->cell = &value; // want: dangling-pointer
    return b;
}
