// dialect: pcc
void *calloc(unsigned long count, unsigned long size);

struct node { int value; struct node *next; };

int fresh(void) {
    struct node *n = calloc(1, sizeof *n);
    if (!n)
        return 0;
    n->value = 1;
    return n->next->value; // want: null-deref
}
