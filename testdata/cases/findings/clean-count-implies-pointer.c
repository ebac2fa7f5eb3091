// dialect: pcc
int puts(char *text);

int sum(int *cells, int count) {
    int all = 0;
    if (!cells)
        puts("empty");
    for (int i = 0; i < count; i = i + 1)
        all = all + cells[i];
    return all;
}
