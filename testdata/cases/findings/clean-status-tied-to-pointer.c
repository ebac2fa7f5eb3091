// dialect: pcc

static int find(int *cells, int count, int **found) {
    for (int i = 0; i < count; i = i + 1)
        if (cells[i] > 0) {
            *found = cells + i;
            return 1;
        }
    return 0;
}

int first_positive(int *cells, int count) {
    int *found = 0;
    if (!find(cells, count, &found))
        return 0;
    return *found;
}
