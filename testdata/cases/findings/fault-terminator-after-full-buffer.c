// dialect: pcc
int input(void);
int puts(char *text);

int read_word(void) {
    char word[8];
    int n = 0;
    while (n < 8) {
        word[n] = input();
        n = n + 1;
    }
    word[n] = 0; // want: out-of-bounds
    return puts(word);
}
