// dialect: pcc
int input(void);
void output(int value);

int read_if(int wanted) {
    int slot = input();
    int *source = 0;
    if (wanted > 0)
        source = &slot;
    output(wanted);
    return *source; // want: null-deref
}
