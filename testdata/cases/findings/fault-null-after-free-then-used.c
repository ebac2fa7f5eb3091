// dialect: pcc
void free(void *block);

struct text { char *bytes; };

int clear(struct text *t) {
    free(t->bytes);
    t->bytes = 0;
    return t->bytes[0]; // want: null-deref
}
