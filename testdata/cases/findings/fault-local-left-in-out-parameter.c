// dialect: pcc
int input(void);

void make(int **result) {
    int value = input();
    *result = &value; // want: dangling-pointer
}
