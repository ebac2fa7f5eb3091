// dialect: pcc

struct node { int value; };
void give_up(char *why);

int value_of(struct node *n) {
    if (!n)
        give_up("no node");
    return n->value;
}
