// dialect: pcc
void *realloc(void *block, unsigned long size);

struct vector { int *cells; int count; };

static void push(struct vector *v, int value) {
    v->cells = realloc(v->cells, (v->count + 1) * sizeof(int));
    v->cells[v->count] = value;
    v->count = v->count + 1;
}

int first_after_push(struct vector *v) {
    int *first = &v->cells[0];
    push(v, 1);
    return *first; // want: use-after-free
}
