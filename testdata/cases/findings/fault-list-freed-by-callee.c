// dialect: pcc
void free(void *block);

struct node { int value; struct node *next; };

static void destroy(struct node *n) {
    while (n) {
        struct node *next = n->next;
        free(n);
        n = next;
    }
}

int first_after(struct node *head) {
    destroy(head);
    return head->value; // want: use-after-free
}
