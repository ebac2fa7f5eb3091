// dialect: pcc
int input(void);
void output(int value);

int indirect(void) {
    int value = input();
    int *p = &value;
    int **pp = &p;
    output(*p);
    *pp = 0;
    return *p; // want: null-deref
}
