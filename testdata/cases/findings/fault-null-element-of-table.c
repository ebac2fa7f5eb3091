// dialect: pcc
int input(void);

int pick(void) {
    int value = input();
    int *choices[3] = {&value};
    return *choices[0] + *choices[2]; // want: null-deref
}
