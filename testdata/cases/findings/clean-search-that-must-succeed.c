// dialect: pcc

struct node { int value; struct node *next; };

struct node *after(struct node *n, int value) {
    while (n && n->value != value)
        n = n->next;
    return n->next;
}
