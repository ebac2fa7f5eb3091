// dialect: pcc

static int cells[16];
static int top;

static int pop(void) {
    top = top - 1;
    return cells[top];
}

int main(void) {
    return pop(); // want: out-of-bounds
}
