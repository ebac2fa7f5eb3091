// dialect: pcc
int input(void);

int read_if(int wanted) {
    int slot = input();
    int *source = 0;
    if (wanted > 0)
        source = &slot;
    return wanted <= 0 ? *source : 0; // want: null-deref
}
