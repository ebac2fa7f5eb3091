// dialect: pcc
int input(void);
void output(int value);

int *current;

void remember(void) {
    int value = input();
    current = &value; // want: dangling-pointer
    output(*current);
}
