// Zero is a habit in an initialiser and after `free`, and nowhere else.
void free(void *block);
int input(void);

int habits(char *text) {
    int x = 0;
    free(text);
    text = 0;
    x = 0;
    x = input();
    return x;
}

// args: --passes=dead-store --format=short
// expected stderr:
// testdata/dead-store/zero.c:9:5: warning: the value assigned to `x` is never read [dead-store]
// testdata/dead-store/zero.c:10:5: note: overwritten here
// testdata/dead-store/zero.c:9:5: note: remove the assignment

