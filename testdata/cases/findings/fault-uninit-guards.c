// dialect: pcc
// Each read has a guard that looks like the one around its assignment, and is not.
int input(void);
void output(int value);
void exit(int status);

int wider(int n) {
    int x;
    if (n > 0) x = input();
    output(0);
    return n >= 0 ? x : 0; // want: maybe-uninit
}

int one_of_two(int a, int b) {
    int x;
    if (a && b) x = input();
    output(0);
    if (a) return x; // want: maybe-uninit
    return 0;
}

int inverted(int a) {
    int x;
    if (a) x = input();
    output(0);
    if (!a) return x; // want: maybe-uninit
    return 0;
}

int changed_between(int n) {
    int x;
    if (n > 0) x = input();
    n = n + 1;
    return n > 0 ? x : 0; // want: maybe-uninit
}

int asked_afresh(void) {
    int x;
    if (input()) x = 1;
    return input() ? x : 0; // want: maybe-uninit
}

int equal_forgotten(int a, int b) {
    int x;
    if (a < b) x = -1;
    if (a > b) x = 1;
    return x; // want: maybe-uninit
}

int negative_remainder(int n) {
    int x;
    if (n % 2 == 0) x = 1;
    if (n % 2 == 1) x = 2;
    return x; // want: maybe-uninit
}

int other_bit(int flags) {
    int x;
    if (flags & 2) x = input();
    output(0);
    return flags & 6 ? x : 0; // want: maybe-uninit
}

int value_between(int k) {
    int x;
    if (k < 1 || k > 4) return 0;
    if (k == 1) x = 1;
    else if (k == 2) x = 2;
    else if (k == 4) x = 3;
    return x; // want: maybe-uninit
}

int flag_set_twice(int a, int b) {
    int ok = 0;
    int x;
    if (a) { x = input(); ok = 1; }
    if (b) ok = 1;
    return ok ? x : 0; // want: maybe-uninit
}

int wider_float(double d) {
    int x;
    if (d > 2.5) x = input();
    output(0);
    return d > -1.5 ? x : 0; // want: maybe-uninit
}

static void complain(int code) {
    if (code > 5) exit(1);
}

int helper_may_return(int n) {
    int x;
    if (n == 0) x = 1; else complain(n);
    return x; // want: maybe-uninit
}

int verbose;
static void be_verbose(void) { verbose = 1; }

int global_changed(void) {
    int x;
    if (verbose) x = input();
    if (input()) be_verbose();
    return verbose ? x : 0; // want: maybe-uninit
}

struct options { int level; };
void ask(int *answer);
static void raise_level(struct options *o) { o->level = o->level + 1; }

int field_changed(struct options *o) {
    int x;
    if (o->level > 1) x = input();
    raise_level(o);
    return o->level > 1 ? x : 0; // want: maybe-uninit
}

int flag_given_away(void) {
    int x;
    int ok = 0;
    if (input()) { x = 1; ok = 1; }
    ask(&ok);
    return ok ? x : 0; // want: maybe-uninit
}

int shadowed(int a) {
    int x;
    if (a) {
        int x = input();
        output(x);
    }
    return x; // want: uninit
}

int own_initialiser(void) {
    int x = x + 1; // want: uninit
    return x;
}

int once_for_many_reads(int a) {
    int x;
    if (a) x = 1;
    output(x); // want: maybe-uninit
    output(x + x);
    return x;
}

int pointer(int a, int *p) {
    int *q;
    if (a) q = p;
    return *q; // want: maybe-uninit
}
