// dialect: pcc

struct node { int value; struct node *next; };

int last_value(struct node *n) {
    while (n)
        n = n->next;
    return n->value; // want: null-deref
}
