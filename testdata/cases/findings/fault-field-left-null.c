// dialect: pcc

struct buffer { int *cells; int count; };

static void start(struct buffer *b) {
    b->cells = 0;
    b->count = 0;
}

int first(void) {
    struct buffer b;
    start(&b);
    return b.cells[0]; // want: null-deref
}
