// dialect: pcc

static int length_within(char *text, int most) {
    int n = 0;
    while (n < most && text[n])
        n = n + 1;
    return n;
}

char name[8];

int name_length(void) {
    return length_within(name, 100);
}
