// dialect: pcc
void free(void *block);

struct node { int value; struct node *next; };

void remove_first_negative(struct node **link) {
    for (struct node *n = *link; n; n = n->next) {
        if (n->value < 0) {
            *link = n->next;
            free(n);
            break;
        }
        link = &n->next;
    }
}
