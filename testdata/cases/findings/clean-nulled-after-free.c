// dialect: pcc
void free(void *block);

struct text { char *bytes; };

static void clear(struct text *t) {
    free(t->bytes);
    t->bytes = 0;
}

void clear_twice(struct text *t) {
    clear(t);
    clear(t);
}
