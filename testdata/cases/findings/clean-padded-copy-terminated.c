// dialect: pcc
int puts(char *text);
char *strncpy(char *to, char *from, unsigned long size);

int show(void) {
    char word[4];
    strncpy(word, "abcdef", 4);
    word[3] = 0;
    return puts(word);
}
