// dialect: pcc
int input(void);
void output(int value);
void *malloc(unsigned long size);
void free(void *block);

int load(void) {
    int *cell = malloc(sizeof(int));
    int status = input();
    if (status < 0)
        free(cell);
    output(status);
    free(cell); // want: double-free
    return status;
}
