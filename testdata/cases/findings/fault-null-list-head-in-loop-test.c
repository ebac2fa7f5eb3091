// dialect: pcc

struct node { int value; struct node *next; };

int count(struct node *n) {
    int all = 0;
    while (!n) {
        all = all + 1;
        n = n->next; // want: null-deref
    }
    return all;
}
