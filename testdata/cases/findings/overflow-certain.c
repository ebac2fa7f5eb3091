// dialect: pcc
int input(void);
void output(int value);

int past_the_top(void) {
    int top = 2147483647;
    return top + 1; // want: overflow
}

int negated_bottom(void) {
    int bottom = -2147483647 - 1;
    return -bottom; // want: overflow
}

int bottom_by_minus_one(void) {
    int bottom = -2147483647 - 1;
    int sign = -1;
    return bottom / sign; // want: overflow
}

long in_literals(void) {
    return 4 * 1024 * 1024 * 1024; // want: overflow
}

long cast_too_late(void) {
    int side = 100000;
    return (long) (side * side); // want: overflow
}

long past_the_top_of_long(void) {
    long top = 9223372036854775807;
    return top + 1; // want: overflow
}

int guard_inverted(int n) {
    if (n == 2147483647)
        return n + 1; // want: overflow
    return n;
}

int both_large(int low, int high) {
    if (low > 2000000000 && high > low)
        return (low + high) / 2; // want: overflow
    return 0;
}

int large_in_either_arm(int is_leap) {
    int days = is_leap ? 366 : 365;
    return days * 86400000; // want: overflow
}

int after_counting(void) {
    int i = 0;
    while (i < 50000)
        i = i + 1;
    return i * i; // want: overflow
}

struct size { int width; int height; };

int in_fields(void) {
    struct size s = {70000, 70000};
    return s.width * s.height; // want: overflow
}

static int square(int n) { return n * n; }
static int largest(void) { return 2147483647; }
static int magnitude(int n) { return n < 0 ? -n : n; }

int in_callee(void) { return square(50000); } // want: overflow
int of_result(void) { return largest() + 1; } // want: overflow
int of_result_for_these_arguments(void) { return square(40000) * 2; } // want: overflow
int no_magnitude(void) { return magnitude(-2147483647 - 1); } // want: overflow

int only_the_first(void) {
    int top = 2147483647;
    int over = top + 1; // want: overflow
    if (over < 0)
        output(over - 1);
    return over * 2;
}

int in_range(int n) {
    unsigned top = 4294967295u;
    char small = 127;
    int most = 2147483646;
    output(top + 1 == (unsigned) n);
    output(small + 1);
    output(square(46340) + magnitude(-2147483647) / 1000000);
    if (n < 2147483647)
        output(n + 1);
    return most + 1;
}
