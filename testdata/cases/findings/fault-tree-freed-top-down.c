// dialect: pcc
void free(void *block);

struct tree { struct tree *left; struct tree *right; };

void destroy(struct tree *t) {
    if (!t)
        return;
    destroy(t->left);
    free(t);
    destroy(t->right); // want: use-after-free
}
