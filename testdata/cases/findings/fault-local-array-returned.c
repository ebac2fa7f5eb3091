// dialect: pcc

char *digit_text(int digit) {
    char text[2];
    char *start = text;
    text[0] = '0' + digit;
    text[1] = 0;
    return start; // want: dangling-pointer
}
