// dialect: pcc

int a;
int b;

int pick(int side) {
    int *chosen = 0;
    if (side < 0)
        chosen = &a;
    else if (side == 1)
        chosen = &b;
    return *chosen;
}
