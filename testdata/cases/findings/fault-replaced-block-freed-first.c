// dialect: pcc
void *malloc(unsigned long size);
void free(void *block);
void *memcpy(void *to, void *from, unsigned long size);

struct text { char *bytes; };

void grow(struct text *t) {
    char *larger = malloc(64);
    free(t->bytes);
    memcpy(larger, t->bytes, 32); // want: use-after-free
    t->bytes = larger;
}
