// dialect: pcc

static int order[3] = {2, 0, 4};

void tidy(void) {
    order[2] = 3;
}

int pick(void) {
    int cells[4] = {5, 6, 7, 8};
    tidy();
    return cells[order[2]];
}
