struct node { int value; struct node *next; };
int main(void) {
    struct node last = {1, 0};
    return last.next->next->value;
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr: testdata/run/null.c:4:12: error: read through a null pointer [runtime-fault]
