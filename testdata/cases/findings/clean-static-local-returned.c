// dialect: pcc

char *digit_text(int digit) {
    static char text[2];
    text[0] = '0' + digit;
    return text;
}
