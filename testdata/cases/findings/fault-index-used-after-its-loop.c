// dialect: pcc
int input(void);
void *malloc(unsigned long size);

int last(int n) {
    int *cells = malloc(n * sizeof(int));
    int i;
    for (i = 0; i < n; i = i + 1)
        cells[i] = input();
    return cells[i]; // want: out-of-bounds
}
