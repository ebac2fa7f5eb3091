// dialect: pcc
int input(void);
void output(int value);

int *current;

void nested(void) {
    int value = input();
    int *outer = current;
    current = &value;
    output(*current);
    current = outer;
}
