// dialect: pcc
void free(void *block);

struct node { struct node *next; };

void destroy(struct node *head) {
    for (struct node *n = head; n; n = n->next) // want: use-after-free
        free(n);
}
