// dialect: pcc

struct node { int value; struct node *next; };

int is_set(struct node *n) {
    return n != 0 || n->value > 0; // want: null-deref
}
