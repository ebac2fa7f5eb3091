// dialect: pcc

static int order[3] = {2, 0, 4};

int pick(void) {
    int cells[4] = {5, 6, 7, 8};
    int all = 0;
    for (int i = 0; i < 3; i = i + 1)
        all = all + cells[order[i]]; // want: out-of-bounds
    return all;
}
