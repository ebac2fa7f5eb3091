// dialect: pcc
void abort(void);
int puts(char *text);

static void require(int holds) {
    if (!holds)
        abort();
}

int checked(int *cell) {
    if (!cell)
        puts("missing");
    require(cell != 0);
    return *cell;
}
