// dialect: pcc

void prepare(int **slot);

int prepared(int *cell) {
    if (!cell)
        prepare(&cell);
    return *cell;
}
