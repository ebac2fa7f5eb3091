// dialect: pcc
int input(void);
void output(int value);

int rise(int rounds) {
    int start = 0;
    int *before = &start;
    for (int i = 0; i < rounds; i = i + 1) {
        int now = input();
        output(now - *before); // want: dangling-pointer
        before = &now;
    }
    return start;
}
