// dialect: pcc
void *malloc(unsigned long size);
unsigned long strlen(char *text);
char *strcpy(char *to, char *from);
char *strcat(char *to, char *from);

char *joined(char *a, char *b) {
    char *both = malloc(strlen(a) + strlen(b) + 1);
    if (!both)
        return 0;
    strcpy(both, a);
    return strcat(both, b);
}
