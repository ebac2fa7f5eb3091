// dialect: pcc
void *malloc(unsigned long size);
unsigned long strlen(char *text);
char *strcpy(char *to, char *from);

char *duplicate(char *text) {
    char *copy = malloc(strlen(text));
    if (copy)
        strcpy(copy, text); // want: out-of-bounds
    return copy;
}
