// dialect: pcc
void *malloc(unsigned long size);
void free(void *block);

void twice(void) {
    char *first = malloc(8);
    char *second = first;
    free(first);
    free(second); // want: double-free
}
