// dialect: pcc
// Each read is guarded by a test that implies the one around its assignment.
int input(void);
void output(int value);
void exit(int status);

int narrower(int n) {
    int x;
    if (n > 0) x = input();
    output(0);
    return n > 10 ? x : 0;
}

int both_of_two(int a, int b) {
    int x;
    if (a) x = input();
    output(0);
    if (b && a) return x;
    return 0;
}

int either_of_two(int a, int b) {
    int x;
    if (a || b) x = input();
    output(0);
    if (b) output(x);
    if (a) output(x);
    return 0;
}

int de_morgan(int a, int b) {
    int x;
    if (!(a < 0 || b < 0)) x = input();
    if (a < 0) return 0;
    if (b < 0) return 1;
    return x;
}

int named_condition(int a, int b) {
    int wanted = a > 0 && b > 0;
    int x;
    if (wanted) x = input();
    output(0);
    if (a > 0 && b > 0) return x;
    return 0;
}

int negated_copy(int a) {
    int x;
    int skip = !a;
    if (a) x = input();
    if (skip) return 0;
    return x;
}

int swapped_operands(int a, int b) {
    int x;
    if (a < b) x = input();
    output(0);
    return b > a ? x : 0;
}

int through_a_third(int a, int b, int c) {
    int x;
    if (a < c) x = input();
    output(0);
    if (a < b && b <= c) return x;
    return 0;
}

int shifted(int a, int b) {
    int x;
    if (a <= b) x = input();
    output(0);
    return b - a > 3 ? x : 0;
}

int three_ways(int a, int b) {
    int x;
    if (a < b) x = -1;
    if (a == b) x = 0;
    if (a > b) x = 1;
    return x;
}

int three_signs(double d) {
    int x;
    if (d < 0) x = -1;
    output(0);
    if (d >= 0.0) x = 1;
    return x;
}

int narrower_float(double d) {
    int x;
    if (d > 1.5) x = input();
    output(0);
    return d > 2.5 ? x : 0;
}

int scattered_values(int k) {
    int x;
    if (k == 1) x = 10;
    else if (k == 5) x = 20;
    else if (k == 9) x = 30;
    output(k);
    if (k == 9 || k == 1 || k == 5) return x;
    return 0;
}

int checked_first(int k) {
    int x;
    if (k != 2 && k != 4 && k != 8) return 0;
    if (k == 2) x = 1;
    if (k == 4) x = 2;
    if (k == 8) x = 3;
    return x;
}

int remainders(unsigned n) {
    int x;
    if (n % 3 == 0) x = 1;
    if (n % 3 == 1) x = 2;
    if (n % 3 == 2) x = 3;
    return x;
}

int parity(int n) {
    int x;
    if (n % 2 == 0) x = input();
    output(0);
    if (n % 2) return 0;
    return x;
}

int one_bit_of_mask(int flags) {
    int x;
    if (flags & 6) x = input();
    output(0);
    return flags & 2 ? x : 0;
}

int widened(int n) {
    long wide = n;
    int x;
    if (n > 5) x = input();
    output(0);
    return wide > 5 ? x : 0;
}

int narrow_type(unsigned char c) {
    int x;
    if (c >= 48 && c <= 57) x = c - 48;
    output(0);
    return c == 55 ? x : 0;
}

int doubled(int n) {
    int x;
    if (n > 0) x = input();
    n = n * 2;
    return n > 0 ? x : 0;
}

int mode_from_test(int a) {
    int mode;
    int x;
    if (a > 3) mode = 2; else mode = 7;
    if (a > 3) x = input();
    return mode == 2 ? x : 0;
}

int flag_cleared_later(int a) {
    int ok = 0;
    int x;
    if (a) { x = input(); ok = 1; }
    if (input()) ok = 0;
    return ok ? x : 0;
}

int status_chain(void) {
    int x;
    int status = input();
    if (status == 0) status = input();
    if (status == 0) { x = input(); status = input(); }
    if (status == 0) status = input();
    return status == 0 ? x : status;
}

int count_beside(int a, int b) {
    int count = 0;
    int x;
    if (a) { x = a; count = count + 1; }
    if (b) { x = b; count = count + 1; }
    return count > 0 ? x : 0;
}

int pointer_beside(int *p, int a) {
    int *found = 0;
    int x;
    if (a) { found = p + 1; x = input(); }
    return found ? x : 0;
}

static void require(int condition) {
    if (!condition) exit(1);
}

int required(int n) {
    int x;
    if (n > 0) x = input();
    require(n > 2);
    return x;
}

static int is_small(int n) { return n >= 0 && n < 10; }

int same_predicate(int n) {
    int x;
    if (is_small(n)) x = input();
    output(0);
    if (is_small(n)) output(x);
    return n == 4 ? x : 0;
}

static int digits(int n) {
    int count = 0;
    for (; n > 0; n = n / 10) count = count + 1;
    return count;
}

int same_pure_call(int n) {
    int x;
    if (digits(n) > 2) x = input();
    output(0);
    return digits(n) > 3 ? x : 0;
}

int verbose;
struct options { int level; struct options *parent; };

int same_global(void) {
    int x;
    if (verbose) x = input();
    output(0);
    return verbose ? x : 0;
}

int same_field(struct options *o) {
    int x;
    if (o->parent->level > 1) x = input();
    o->level = 4;
    output(0);
    return o->parent->level > 2 ? x : 0;
}

int flag_in_field(struct options *o) {
    int x;
    o->level = 0;
    if (input()) { x = input(); o->level = 1; }
    return o->level ? x : 0;
}

int same_element(int *table, int i) {
    int x;
    if (table[i]) x = input();
    output(0);
    return table[i] ? x : 0;
}
