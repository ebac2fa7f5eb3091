// dialect: pcc
int input(void);
void *calloc(unsigned long count, unsigned long size);
void free(void *block);

int twice(void) {
    int *a = calloc(1, sizeof(int));
    int *b = calloc(1, sizeof(int));
    for (int i = input(); i > 0; i = i - 1) {
        int *kept = a;
        a = b;
        b = kept;
    }
    free(a);
    int value = *b;
    free(b);
    return value;
}
