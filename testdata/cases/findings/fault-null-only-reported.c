// dialect: pcc
int puts(char *text);

struct node { int value; };

int value_of(struct node *n) {
    if (!n)
        puts("no node");
    return n->value; // want: null-deref
}
