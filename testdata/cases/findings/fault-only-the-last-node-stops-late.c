// dialect: pcc
void output(int value);

struct node { int value; struct node *next; };

void append(struct node *head, struct node *fresh) {
    struct node *n = head;
    while (n != 0) {
        output(n->value);
        n = n->next;
    }
    n->next = fresh; // want: null-deref
}
