// dialect: pcc

struct stack { int cells[4]; int top; };

static void push(struct stack *s, int value) {
    s->cells[s->top] = value;
    s->top = s->top + 1;
}

int overfill(void) {
    struct stack s;
    s.top = 0;
    for (int i = 0; i < 5; i = i + 1)
        push(&s, i); // want: out-of-bounds
    return s.cells[0];
}
