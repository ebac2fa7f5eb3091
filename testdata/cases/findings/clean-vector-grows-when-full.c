// dialect: pcc
void *realloc(void *block, unsigned long size);
void free(void *block);

struct vector { int *cells; int count; int room; };

static void push(struct vector *v, int value) {
    if (v->count == v->room) {
        v->room = v->room ? 2 * v->room : 2;
        v->cells = realloc(v->cells, v->room * sizeof(int));
    }
    v->cells[v->count] = value;
    v->count = v->count + 1;
}

int hundred(void) {
    struct vector v = {0, 0, 0};
    for (int i = 0; i < 100; i = i + 1)
        push(&v, i);
    int last = v.cells[99];
    free(v.cells);
    return last;
}
