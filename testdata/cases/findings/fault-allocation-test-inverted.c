// dialect: pcc
void *malloc(unsigned long size);

int *one(void) {
    int *cell = malloc(sizeof(int));
    if (cell != 0)
        return 0;
    *cell = 1; // want: null-deref
    return cell;
}
