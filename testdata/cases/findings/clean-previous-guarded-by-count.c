// dialect: pcc

struct node { struct node *next; int gap; int value; };

void gaps(struct node *n) {
    struct node *previous = 0;
    for (int seen = 0; n; n = n->next) {
        if (seen > 0)
            n->gap = n->value - previous->value;
        previous = n;
        seen = seen + 1;
    }
}
