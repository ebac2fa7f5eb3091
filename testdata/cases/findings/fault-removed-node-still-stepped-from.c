// dialect: pcc
void free(void *block);

struct node { int value; struct node *next; };

void remove_negative(struct node *head) {
    struct node *before = head;
    for (struct node *n = head->next; n; n = n->next) { // want: use-after-free
        if (n->value < 0) {
            before->next = n->next;
            free(n);
        } else {
            before = n;
        }
    }
}
