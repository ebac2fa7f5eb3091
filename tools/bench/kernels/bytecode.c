// Interprets a stack machine's program, which adds up the lengths of Collatz sequences.
int putchar(int c);

static void show(unsigned long n) {
    if (n > 9) show(n / 10);
    putchar('0' + (int) (n % 10));
}

// 0 halt, 1 push, 2 load, 3 store, 4 add, 5 multiply, 6 halve, 7 odd, 8 less, 9 jump, 10 jump if zero
int program[70] = {
    2, 0, 2, 3, 8, 10, 65, 2, 0, 3, 1,
    1, 1, 2, 1, 8, 10, 56,
    2, 1, 7, 10, 37, 2, 1, 1, 3, 5, 1, 1, 4, 3, 1, 9, 42, 0, 0,
    2, 1, 6, 3, 1,
    2, 2, 1, 1, 4, 3, 2, 9, 11, 0, 0, 0, 0, 0,
    2, 0, 1, 1, 4, 3, 0, 9, 0, 0
};

long run(int *code, long *variables) {
    long stack[16];
    long *top = stack;
    int pc = 0;
    for (;;) {
        int op = code[pc];
        pc = pc + 1;
        if (op == 0) return variables[2];
        if (op == 1 || op == 2) {
            top = top + 1;
            *top = op == 1 ? code[pc] : variables[code[pc]];
            pc = pc + 1;
        } else if (op == 3) {
            variables[code[pc]] = *top;
            top = top - 1;
            pc = pc + 1;
        } else if (op == 4) {
            top = top - 1;
            top[0] = top[0] + top[1];
        } else if (op == 5) {
            top = top - 1;
            top[0] = top[0] * top[1];
        } else if (op == 6) {
            *top = *top / 2;
        } else if (op == 7) {
            *top = *top % 2;
        } else if (op == 8) {
            top = top - 1;
            top[0] = top[0] < top[1];
        } else if (op == 9) {
            pc = code[pc];
        } else {
            pc = *top ? pc + 1 : code[pc];
            top = top - 1;
        }
    }
}

int main(void) {
    long variables[4] = {1, 0, 0, 100000};
    show(run(program, variables));
    return 0;
}
