// dialect: pcc
int input(void);
void output(int value);
void exit(int status);

static int share(int amount, int people) { return amount / people; }
static int share_twice(int people) { return 2 * share(input(), people); }
static int slope(int rise, int from, int to) { return rise / (to - from); }
static int less_one(int amount, int n) { return amount / (n - 1); }
static int guarded(int amount, int people) { return people == 0 ? 0 : amount / people; }

static int sometimes(int amount, int people, int is_wanted) {
    if (is_wanted)
        return amount / people;
    return 0;
}

static int or_exit(int amount, int people) {
    if (people == 0)
        exit(1);
    return amount / people;
}

static int corrected(int amount, int people) {
    if (people == 0)
        people = 1;
    return amount / people;
}

static int mean(int n) {
    int total = 0;
    for (int i = 0; i < n; i = i + 1)
        total = total + input();
    return total / n;
}

static int each(int rounds, int d) {
    int total = 0;
    for (int i = 0; i < rounds; i = i + 1)
        total = total + i / d;
    return total;
}

struct ratio { int top; int bottom; };
static int value_of(struct ratio *r) { return r->top / r->bottom; }
static int value_of_copy(struct ratio r) { return r.top / r.bottom; }

static int scale;
static int scaled(int n) { return n / scale; }

int two_deep(void) { return share_twice(0); } // want: div-by-zero
int equal_constants(void) { return slope(input(), 4, 4); } // want: div-by-zero
int same_variable(int x) { return slope(input(), x, x); } // want: div-by-zero
int one_too_few(void) { return less_one(input(), 1); } // want: div-by-zero
int of_nothing(void) { return mean(0); } // want: div-by-zero
int in_a_loop(void) { return each(3, 0); } // want: div-by-zero
int chosen(void) { return sometimes(input(), 0, 1); } // want: div-by-zero

int guard_inverted(int people) {
    if (people == 0)
        return share(10, people); // want: div-by-zero
    return 0;
}

int in_a_field(void) {
    struct ratio r = {input(), 0};
    return value_of(&r); // want: div-by-zero
}

int in_a_copy(void) {
    struct ratio r = {input(), 0};
    return value_of_copy(r); // want: div-by-zero
}

int in_a_global(void) {
    scale = 0;
    return scaled(8); // want: div-by-zero
}

int harmless(int n) {
    struct ratio r = {0, 2};
    scale = 2;
    output(scaled(0) + value_of(&r) + value_of_copy(r));
    output(share(0, 3) + share(1, n) + slope(0, 0, 1) + less_one(1, 0));
    output(guarded(n, 0) + corrected(n, 0) + each(0, 0));
    output(sometimes(n, 0, 0) + sometimes(n, 0, n));
    return or_exit(n, 0);
}
