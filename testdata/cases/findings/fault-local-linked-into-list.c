// dialect: pcc

struct node { int value; struct node *next; };

void push(struct node **head, int value) {
    struct node fresh;
    fresh.value = value;
    fresh.next = *head;
    *head = &fresh; // want: dangling-pointer
}
