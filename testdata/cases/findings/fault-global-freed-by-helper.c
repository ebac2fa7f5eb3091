// dialect: pcc
void *calloc(unsigned long count, unsigned long size);
void free(void *block);

static int *cache;

static void drop(void) {
    free(cache);
}

int last_use(void) {
    cache = calloc(1, sizeof(int));
    drop();
    return *cache; // want: use-after-free
}
