// dialect: pcc
void free(void *block);

struct node { struct node *next; char *name; };

void destroy(struct node *n) {
    while (n) {
        struct node *next = n->next;
        free(n->name);
        free(n);
        n = next;
    }
}
