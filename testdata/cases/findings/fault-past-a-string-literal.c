// dialect: pcc
void output(int value);

int letter(void) {
    char *word = "abc";
    output(word[3]);
    return word[4]; // want: out-of-bounds
}
