// dialect: pcc

int raise_error(char *why);

int value_of(int *cell) {
    if (!cell)
        raise_error("no cell");
    return *cell;
}
