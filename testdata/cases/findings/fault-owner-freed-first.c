// dialect: pcc
void free(void *block);

struct text { char *bytes; };

void destroy(struct text *t) {
    free(t);
    free(t->bytes); // want: use-after-free
}
