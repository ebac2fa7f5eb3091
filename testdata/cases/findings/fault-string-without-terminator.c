// dialect: pcc
unsigned long strlen(char *text);

unsigned long measure(void) {
    char word[3] = "abc";
    return strlen(word); // want: out-of-bounds
}
