// dialect: pcc
void *calloc(unsigned long count, unsigned long size);
void free(void *block);

char *name(void) {
    char *text = calloc(8, 1);
    free(text);
    return text; // want: use-after-free
}
