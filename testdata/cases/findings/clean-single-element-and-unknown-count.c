// dialect: pcc
int input(void);

int sum(int count) {
    int only = input();
    int *cells = &only;
    int all = 0;
    for (int i = 0; i < count; i = i + 1)
        all = all + cells[i];
    return all;
}
