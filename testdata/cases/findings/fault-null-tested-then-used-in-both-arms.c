// dialect: pcc
int puts(char *text);

void set_sign(int *into, int value) {
    if (!into)
        puts("nowhere");
    if (value < 0)
        *into = -1; // want: null-deref
    else
        *into = 1;
}
