// dialect: pcc

struct node { struct node *next; struct node *before; };

void link_back(struct node *n) {
    struct node *previous = 0;
    for (; n; n = n->next) {
        previous->next = n; // want: null-deref
        previous = n;
    }
}
