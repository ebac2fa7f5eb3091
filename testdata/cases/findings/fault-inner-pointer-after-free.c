// dialect: pcc
void *calloc(unsigned long count, unsigned long size);
void free(void *block);

struct pair { int first; int second; };

int second(void) {
    struct pair *p = calloc(1, sizeof *p);
    int *inner = &p->second;
    free(p);
    return *inner; // want: use-after-free
}
