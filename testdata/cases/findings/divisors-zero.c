// dialect: pcc
int input(void);
void output(int value);

int remainder_by_zero(int n) {
    int slots = 0;
    return n % slots; // want: div-by-zero
}

int truncated(int n) {
    int half = 1 / 2;
    return n / half; // want: div-by-zero
}

int narrowed(int n) {
    unsigned char size = 256;
    return n / size; // want: div-by-zero
}

int equal_bounds(int n, int low, int high) {
    if (low == high)
        return n / (high - low); // want: div-by-zero
    return 0;
}

int copied(int n, int a) {
    int b = a;
    return n / (a - b); // want: div-by-zero
}

int parts_make_the_whole(int x, int y, int n) {
    if (x + y == n)
        return 100 / (n - x - y); // want: div-by-zero
    return 0;
}

int squeezed(int n, int d) {
    if (d >= 0 && d <= 0)
        return n / d; // want: div-by-zero
    return 0;
}

int squeezed_pair(int n, int a, int b) {
    if (a < b || a > b)
        return 0;
    return n / (a - b); // want: div-by-zero
}

int wrong_connective(int n, int d) {
    return d != 0 || n / d > 1; // want: div-by-zero
}

int count_never_raised(int n) {
    int total = 0;
    int count = 0;
    for (int i = 0; i < n; i = i + 1)
        total = total + input();
    return total / count; // want: div-by-zero
}

int drained(int n, unsigned left) {
    while (left)
        left = left - 1;
    return n / left; // want: div-by-zero
}

int drained_by_steps(int n) {
    int left = 12;
    while (left > 0)
        left = left - 3;
    return n / left; // want: div-by-zero
}

int counted_up_to_limit(int n) {
    int i;
    for (i = 0; i < 10; i = i + 1)
        output(i);
    return n / (i - 10); // want: div-by-zero
}

int two_counters(int n) {
    int left = 5;
    for (int i = 0; i < 5; i = i + 1)
        left = left - 1;
    return n / left; // want: div-by-zero
}

int euclid(int a, int b) {
    while (b != 0) {
        int rest = a % b;
        a = b;
        b = rest;
    }
    return a / b; // want: div-by-zero
}

int trial_division_from_zero(int n) {
    for (int i = 0; i < n; i = i + 1)
        if (n % i == 0) // want: div-by-zero
            return i;
    return n;
}

struct ratio { int top; int bottom; };

int field(int n) {
    struct ratio r = {n};
    return r.top / r.bottom; // want: div-by-zero
}

int copied_struct(int n) {
    struct ratio r = {n, 0};
    struct ratio s = r;
    return s.top / s.bottom; // want: div-by-zero
}

int element(int n) {
    int weights[3] = {4, 0, 2};
    return n / weights[1]; // want: div-by-zero
}

int through_pointer(int n) {
    int d = input();
    int *p = &d;
    output(d);
    *p = 0;
    return n / d; // want: div-by-zero
}

int field_guard_inverted(struct ratio *r) {
    if (r->bottom == 0)
        return r->top / r->bottom; // want: div-by-zero
    return 0;
}

static int none(void) { return 0; }

int from_result(int n) {
    return n / none(); // want: div-by-zero
}

static int difference(int a, int b) { return a - b; }

int from_result_for_these_arguments(int n) {
    return n / difference(3, 3); // want: div-by-zero
}

static void reset(int *value) { *value = 0; }

int reset_by_callee(int n) {
    int d = 5;
    output(d);
    reset(&d);
    return n / d; // want: div-by-zero
}

static int count;
static void clear(void) { count = 0; }

int global_reset_by_callee(int n) {
    clear();
    return n / count; // want: div-by-zero
}

int zero_in_both_arms(int n) {
    int d;
    if (n > 0)
        d = 0;
    else
        d = n * 0;
    return n / d; // want: div-by-zero
}

int zero_on_this_path(int n, int is_empty) {
    int d = 1;
    if (is_empty)
        d = 0;
    output(d);
    if (is_empty)
        return n / d; // want: div-by-zero
    return 0;
}

int only_the_first(int n) {
    int d = 0;
    int q = n / d; // want: div-by-zero
    if (q > 3)
        return n / q;
    return q + n % d;
}
