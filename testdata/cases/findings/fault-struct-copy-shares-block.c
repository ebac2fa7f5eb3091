// dialect: pcc
void *malloc(unsigned long size);
void free(void *block);

struct text { char *bytes; int length; };

void both(void) {
    struct text first = {malloc(8), 8};
    struct text second = first;
    free(first.bytes);
    free(second.bytes); // want: double-free
}
