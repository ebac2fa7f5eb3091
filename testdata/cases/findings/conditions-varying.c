// dialect: pcc
int input(void);
void output(int value);
void update(int *value);

int shared;

static int always_succeeds(void) {
    output(0);
    return 0;
}

void result_of_callee(void) {
    if (always_succeeds() != 0)
        output(1);
}

void size_of_type(void) {
    if (sizeof(long) == 8)
        output(8);
    else
        output(4);
}

void size_through_variable(void) {
    int bytes = sizeof(int);
    if (bytes > 4)
        output(bytes);
}

void changed_by_call(void) {
    int value = 0;
    update(&value);
    if (value)
        output(value);
}

void global_changed_by_call(void) {
    shared = 0;
    output(1);
    if (shared)
        output(2);
}

void changed_through_alias(int *a, int *b) {
    *a = 1;
    *b = 2;
    if (*a == 2)
        output(1);
}

void changes_in_a_later_round(int n) {
    int is_first = 1;
    for (int i = 0; i < n; i = i + 1) {
        if (!is_first)
            output(-1);
        is_first = 0;
    }
}

void unsigned_wraps(unsigned a, unsigned b) {
    if (a + b < a)
        output(1);
    if (a + 1 == 0)
        output(2);
}

void counts_down_past_zero(unsigned n) {
    for (unsigned i = n - 1; i < n; i = i - 1)
        output(1);
}

void narrowed(int n) {
    if (n > 300) {
        unsigned char low = n;
        if (low < 10)
            output(low);
    }
}

void not_a_number(double x) {
    if (x != x)
        output(1);
    if (x < 0.0)
        output(2);
    else if (x >= 0.0)
        output(3);
}

void lower_bound_for_clarity(unsigned i, unsigned n) {
    if (i >= 0 && i < n)
        output(1);
}

void same_call_twice(void) {
    if (input() > 0)
        if (input() > 0)
            output(1);
}

void once(void) {
    static int is_done = 0;
    if (!is_done) {
        is_done = 1;
        output(1);
    }
}

static int is_verbose = 0;

void switched_off_by_hand(void) {
    if (is_verbose)
        output(1);
}

void negative_remainder(int n) {
    if (n % 2 == 0)
        output(0);
    else if (n % 2 == 1)
        output(1);
}

void single_round(void) {
    do {
        if (input())
            break;
        output(1);
    } while (0);
}

void byte_order(void) {
    int one = 1;
    if (*(char *) &one)
        output(1);
    else
        output(2);
}

void fits_a_long(long n) {
    if ((long) n != n)
        output(1);
}
