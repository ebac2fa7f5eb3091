// dialect: pcc
void *calloc(unsigned long count, unsigned long size);

struct node { struct node *next; };

struct node *chain(int count) {
    struct node *head = 0;
    struct node *tail = 0;
    for (int i = 0; i < count; i = i + 1) {
        struct node *n = calloc(1, sizeof *n);
        if (head)
            tail->next = n;
        else
            head = n;
        tail = n;
    }
    return head;
}
