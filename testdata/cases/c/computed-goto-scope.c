// A computed `goto` may lead to any label whose address is taken, so none may need a scope entered.
int outside(int n) {
    void *target = &&inside;
    if (n > 9) goto *target; // want: error:invalid-jump
    int cells[n];
inside:
    cells[0] = n;
    return cells[0];
}

int within(int n) {
    int cells[n];
    void *target = &&inside;
    goto *target;
inside:
    cells[0] = n;
    return cells[0];
}
