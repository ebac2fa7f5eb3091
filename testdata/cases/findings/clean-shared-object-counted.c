// dialect: pcc
int input(void);
void *malloc(unsigned long size);
void free(void *block);

struct shared { int users; int value; };

static void release(struct shared *s) {
    s->users = s->users - 1;
    if (s->users == 0)
        free(s);
}

int use_twice(void) {
    struct shared *s = malloc(sizeof *s);
    s->users = 2;
    s->value = input();
    release(s);
    int value = s->value;
    release(s);
    return value;
}
