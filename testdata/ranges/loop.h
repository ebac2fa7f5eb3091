void show(int);
int count(void) {
    int i = 0, evens = 0;
    while (i < 10) {
        if (i > 20)
            show(i);
        evens = 2 * i;
        i = i + 1;
    }
    return i + evens;
}
