// dialect: pcc
void output(int value);
void *malloc(unsigned long size);
void free(void *block);

void reversed(int *from, int n) {
    int *to = malloc(n * sizeof(int));
    for (int i = 0; i < n; i = i + 1)
        to[n - i] = from[i]; // want: out-of-bounds
    output(to != 0);
    free(to);
}
