// dialect: pcc

struct node { int value; struct node *next; };

static int is_last(struct node *n) {
    return n->next == 0;
}

int next_value(struct node *n) {
    if (is_last(n))
        return n->next->value; // want: null-deref
    return 0;
}
