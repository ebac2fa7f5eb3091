// dialect: pcc
void free(void *block);

struct job { int id; char *name; };

static void finish(struct job *j) {
    if (!j)
        return;
    free(j->name);
    free(j);
}

int run(struct job *j) {
    finish(j);
    return j->id; // want: use-after-free
}
