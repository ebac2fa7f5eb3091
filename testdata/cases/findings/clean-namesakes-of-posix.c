// The program's own functions, defined in another file, that have the names of POSIX's.
struct node { struct node *next; };
int unlink(struct node *);
int pipe(char *);

int f(void) {
    char colour;
    return unlink(0) + pipe(&colour);
}
