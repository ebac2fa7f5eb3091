// dialect: pcc
int puts(char *text);

static void copy_text(char *to, char *from) {
    int i = 0;
    while (from[i]) {
        to[i] = from[i];
        i = i + 1;
    }
    to[i] = 0;
}

int greet(void) {
    char word[5];
    copy_text(word, "hello"); // miss: out-of-bounds
    return puts(word);
}
