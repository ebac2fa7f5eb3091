// dialect: pcc
void *malloc(unsigned long size);
unsigned long strlen(char *text);

char *duplicate(char *text) {
    int length = strlen(text);
    char *copy = malloc(length);
    for (int i = 0; i <= length; i = i + 1)
        copy[i] = text[i]; // want: out-of-bounds
    return copy;
}
