// dialect: pcc
void exit(int status);
void *malloc(unsigned long size);

static void *must_allocate(unsigned long size) {
    void *block = malloc(size);
    if (!block)
        exit(1);
    return block;
}

struct vector { int *cells; int count; };

static struct vector *make(int count) {
    if (count <= 0)
        return 0;
    struct vector *v = must_allocate(sizeof *v);
    v->cells = must_allocate(count * sizeof(int));
    v->count = count;
    return v;
}

struct vector *ones(void) {
    struct vector *v = make(10);
    for (int i = 0; i <= v->count; i = i + 1)
        v->cells[i] = 1; // want: out-of-bounds
    return v;
}
