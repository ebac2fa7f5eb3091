// dialect: pcc
int input(void);

int latest(int wanted) {
    int fallback = 0;
    int *source = &fallback;
    if (wanted) {
        int fresh = input();
        source = &fresh;
    }
    return *source; // want: dangling-pointer
}
