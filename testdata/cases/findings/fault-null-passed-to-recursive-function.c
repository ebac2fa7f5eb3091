// dialect: pcc

struct tree { int value; struct tree *left; };

static int leftmost(struct tree *t) {
    if (t->left)
        return leftmost(t->left);
    return t->value;
}

int of_empty(void) {
    return leftmost(0); // want: null-deref
}
