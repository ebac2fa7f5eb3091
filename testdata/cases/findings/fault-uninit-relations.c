// dialect: pcc
// Guards that nearly agree, through arithmetic, memory, callees or several rounds of a loop.
int input(void);
void output(int value);
void exit(int status);
void *malloc(unsigned long size);

struct pair { int left; int right; };
struct node { int value; struct node *next; };

int length_may_be_zero(int begin, int end) {
    int x;
    if (end - begin < 0) return 0;
    for (int i = begin; i < end; i = i + 1) x = input();
    return x; // want: maybe-uninit
}

int other_variable_tested(int a, int b) {
    int x;
    if (a > 0) x = input();
    return b > 0 ? x : 0; // want: maybe-uninit
}

int other_variable_assigned(int c) {
    int low;
    int high;
    if (c) { low = 1; high = 2; } else { low = 3; }
    return high - low; // want: maybe-uninit
}

static void report(int is_fatal) {
    if (is_fatal) exit(1);
}

int not_fatal(int n) {
    int x;
    if (n) x = input(); else report(0);
    return x; // want: maybe-uninit
}

static int is_ready(void) { return input(); }

int asked_through_helper(void) {
    int x;
    if (is_ready()) x = input();
    return is_ready() ? x : 0; // want: maybe-uninit
}

int position;
static int next(void) { position = position + 1; return position & 1; }

int helper_has_state(void) {
    int x;
    if (next()) x = input();
    return next() ? x : 0; // want: maybe-uninit
}

int changed_through_alias(int c) {
    int x;
    int *view = &c;
    if (c) x = input();
    *view = input();
    return c ? x : 0; // want: maybe-uninit
}

int other_element(int *table, int i) {
    int x;
    if (table[i]) x = input();
    return table[i + 1] ? x : 0; // want: maybe-uninit
}

int pointer_moved(struct node *it) {
    int x;
    if (it->value) x = input();
    it = it->next;
    return it->value ? x : 0; // want: maybe-uninit
}

static int find(struct node *list, int key, struct node **hit) {
    for (; list; list = list->next)
        if (list->value == key) { *hit = list; return 1; }
    return 0;
}

int found_or_not(struct node *list) {
    struct node *hit;
    return find(list, 3, &hit) >= 0 + input() ? hit->value : 0; // want: maybe-uninit
}

static int succeeds_early(int n, int *out) {
    if (n == 0) return 0;
    if (n < 0) return -1;
    *out = n;
    return 0;
}

int success_without_result(int n) {
    int x;
    if (succeeds_early(n, &x) != 0) return 0;
    return x; // want: maybe-uninit
}

static void keeps_to_itself(int *out) {
    int own = input();
    out = &own;
    output(*out);
}

int callee_never_writes(void) {
    int x;
    keeps_to_itself(&x);
    return x; // want: uninit
}

void one_behind_too_early(int n) {
    int older;
    int old = 0;
    for (int i = 0; i < n; i = i + 1) {
        if (i >= 1) output(older); // want: maybe-uninit
        if (i >= 1) older = old;
        old = input();
    }
}

int gave_up_unnoticed(void) {
    int x;
    int tries = 3;
    while (tries > 0) {
        if (input()) { x = input(); break; }
        tries = tries - 1;
    }
    return x; // want: maybe-uninit
}

void unlink(struct node *head, int key) {
    struct node *before;
    for (struct node *it = head; it; it = it->next) {
        if (it->value == key) before->next = it->next; // want: maybe-uninit
        before = it;
    }
}

int next_never_set(void) {
    struct node *n = malloc(sizeof(struct node));
    n->value = 1;
    return n->next != 0; // want: uninit
}

int block_of_counts(int n) {
    int *counts = malloc(n * sizeof(int));
    if (!counts) return 0;
    for (int i = 0; i < n; i = i + 1) counts[i] = counts[i] + 1; // want: uninit|maybe-uninit
    return 1;
}

int struct_in_loop(int n) {
    int total = 0;
    for (int i = 0; i < n; i = i + 1) {
        struct pair p;
        if (i == 0) p.left = input();
        total = total + p.left; // want: maybe-uninit
    }
    return total;
}

int table_without_start(void) {
    int cells[10];
    cells[1] = 1;
    for (int i = 2; i < 10; i = i + 1) cells[i] = cells[i - 1] + cells[i - 2]; // want: uninit|maybe-uninit
    return cells[9];
}

int filled_if_asked(int n) {
    int cells[8];
    for (int i = 0; i < n && i < 8; i = i + 1) cells[i] = input();
    return cells[0]; // want: maybe-uninit
}

int either_target(int c) {
    int a;
    int b = 0;
    if (c) a = 1; else b = 1;
    int *view = &a;
    return *view + b; // want: maybe-uninit
}

double mean(double *cells, int n) {
    double total;
    for (int i = 0; i < n; i = i + 1) total = total + cells[i]; // want: uninit|maybe-uninit
    return n > 0 ? total / n : 0;
}

int accumulated_then_returned(int n) {
    int total;
    while (n > 0) { total = total + n; n = n - 1; } // want: uninit|maybe-uninit
    return total;
}

int counter_not_started(int n) {
    int total = 0;
    for (int i; i < n; i = i + 1) total = total + 1; // want: uninit|maybe-uninit
    return total;
}

int divisor(int n, int c) {
    int d;
    if (c) d = 0 + c;
    return n / d; // want: maybe-uninit
}

int set_in_first_call_only(void) {
    static int is_first = 1;
    int x;
    if (is_first) { x = input(); is_first = 0; }
    return x; // want: maybe-uninit
}
