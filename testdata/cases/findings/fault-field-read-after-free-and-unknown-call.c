// dialect: pcc
void output(int value);
void free(void *block);

struct text { char *bytes; };

int clear(struct text *t) {
    char *bytes = t->bytes;
    free(bytes);
    output(0);
    return bytes[0]; // want: use-after-free
}
