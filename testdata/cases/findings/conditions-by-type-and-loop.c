// dialect: pcc
// ignore: dead-store
int input(void);
void output(int value);
void exit(int status);
void *calloc(unsigned long count, unsigned long size);
unsigned long strlen(char *text);
int getchar(void);

void end_of_file_as_byte(void) {
    unsigned char c;
    while ((c = getchar()) != -1) // want: constant-condition
        output(c);
}

void length_is_unsigned(char *text) {
    if (strlen(text) < 0) // want: constant-condition
        output(1);
}

void signed_against_unsigned(unsigned n) {
    if (n > -1) // want: constant-condition
        output(1);
}

void char_against_large(char c) {
    if (c == 200) // want: constant-condition
        output(1);
}

void int_against_long(int n) {
    if (n > 2147483647) // want: constant-condition
        output(1);
}

void or_constant(int n) {
    if (n == 1 || 2) // want: constant-condition
        output(1);
}

void two_literals(char *text) {
    if ("yes") // want: constant-condition
        output(*text);
}

void index_inside_loop(int n) {
    for (int i = 0; i < n; i = i + 1)
        if (i == n) // want: constant-condition
            output(i);
}

void index_never_negative(int n) {
    for (int i = 0; i < n; i = i + 1)
        if (i < 0) // want: constant-condition
            output(i);
}

void inner_steps_outer(int n) {
    for (int i = 0; i < n; i = i + 1)
        for (int j = 0; j < 10; i = i + 1) // want: constant-condition
            output(j);
}

void limit_never_changes(int n) {
    int i = 0;
    while (i < n)
        output(i);
}

void after_break_only_exit(void) {
    int n;
    while (1) {
        n = input();
        if (n > 0)
            break;
    }
    if (n <= 0) // want: constant-condition
        output(n);
}

void copy_compared(int a) {
    int b = a;
    if (a != b) // want: constant-condition
        output(1);
}

void pointer_plus_one(int *p) {
    int cells[4];
    cells[0] = *p;
    if (&cells[1] == 0) // want: constant-condition
        output(cells[0]);
}

void magnitude_negative(int n) {
    if (n < 0)
        n = -n;
    if (n < 0) // want: constant-condition
        output(n);
}

void real_constant(void) {
    double rate = 1 / 2;
    if (rate > 0.25) // want: constant-condition
        output(1);
}

void real_copied_test(double x) {
    if (x > 1.0)
        output(1);
    else if (x > 1.0) // want: constant-condition
        output(2);
}

void real_narrower_later(double x) {
    if (x > 1.0)
        output(1);
    else if (x > 2.0) // want: constant-condition
        output(2);
}

void state_machine(int n) {
    int state = 0;
    for (int i = 0; i < n; i = i + 1) {
        if (state == 0)
            state = 1;
        else if (state == 1)
            state = 2;
        else
            state = 0;
        if (state == 3) // want: constant-condition
            output(i);
    }
}

int semicolon_after_if(int n) {
    if (n > 0);
        return 1;
    output(n); // want: unreachable
    return 0;
}

void both_arms_jump(int n) {
    while (n > 0) {
        n = input();
        if (n == 3)
            break;
        else
            continue;
        output(n); // want: unreachable
    }
}

static void quit(int status) { if (status) exit(1); else exit(0); }

void after_two_exits(void) {
    quit(input());
    output(1); // want: unreachable
}
