// dialect: pcc
int puts(char *text);
char *strcpy(char *to, char *from);
char *strcat(char *to, char *from);

int greet(void) {
    char line[10];
    strcpy(line, "hello");
    strcat(line, "world"); // want: out-of-bounds
    return puts(line);
}
