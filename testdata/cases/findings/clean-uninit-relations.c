// dialect: pcc
// Guards that agree only through arithmetic, memory, callees or several rounds of a loop.
int input(void);
void output(int value);
void exit(int status);
void *malloc(unsigned long size);

struct pair { int left; int right; };
struct node { int value; struct node *next; };
struct result { int failed; int code; };

int length_not_zero(int begin, int end) {
    int length = end - begin;
    int x;
    if (length <= 0) return 0;
    for (int i = begin; i < end; i = i + 1) x = input();
    return x;
}

int equal_to_tested(int a, int b) {
    int x;
    if (a != 0) x = input();
    if (a != b) return 0;
    return b != 0 ? x : 0;
}

int sum_of_two(int a, int b) {
    int x;
    if (a + b > 0) x = input();
    output(0);
    return a > 0 && b > 0 ? x : 0;
}

int product(int w, int h) {
    int x;
    if (w <= 0 || h <= 0) return 0;
    for (int i = 0; i < w * h; i = i + 1) x = input();
    return x;
}

int magnitude(int n) {
    int x;
    int size = n < 0 ? -n : n;
    if (n != 0) x = input();
    return size > 0 ? x : 0;
}

int truths_compared(int a, int b) {
    int x;
    if (a > 0) x = input();
    if ((a > 0) != (b > 0)) return 0;
    return b > 0 ? x : 0;
}

int truths_added(int a, int b) {
    int x;
    if (a > 0) x = input();
    if (b > 0) x = input();
    return (a > 0) + (b > 0) > 0 ? x : 0;
}

int narrowed_flag(int a) {
    char has = a > 3;
    int x;
    if (a > 3) x = input();
    return has ? x : 0;
}

int four_quadrants(int a, int b) {
    int x;
    if (a >= 0 && b >= 0) x = 1;
    else if (a < 0 && b >= 0) x = 2;
    else if (a < 0 && b < 0) x = 3;
    if (b < 0 && a >= 0) x = 4;
    return x;
}

int clamped(int n) {
    int x;
    if (n < 0) n = 0;
    if (n > 2) n = 2;
    if (n == 0) x = 5;
    if (n == 1) x = 6;
    if (n == 2) x = 7;
    return x;
}

static int sign(int n) { return n < 0 ? -1 : n > 0; }

int every_result(int n) {
    int x;
    int s = sign(n);
    if (s == -1) x = 1;
    if (s == 0) x = 2;
    if (s == 1) x = 3;
    return x;
}

static void stop_unless_positive(int n) {
    if (n > 0) return;
    output(n);
    exit(1);
}

int helper_exits(int n) {
    int x;
    if (n > 0) x = input();
    stop_unless_positive(n);
    return x;
}

static void report(int is_fatal) {
    output(0);
    if (is_fatal) exit(1);
}

int fatal_by_argument(int n) {
    int x;
    if (n) x = input(); else report(1);
    return x;
}

static void stop_unless_ordered(int a, int b) {
    if (a >= b) exit(1);
}

int helper_compares(int a, int b) {
    int x;
    stop_unless_ordered(a, b);
    for (int i = a; i < b; i = i + 1) x = input();
    return x;
}

static void stop_on_failure(struct result *r) {
    if (r->failed) exit(r->code);
}

int helper_tests_field(struct result *r) {
    int x;
    if (!r->failed) x = input();
    stop_on_failure(r);
    return x;
}

static void mark_failed(struct result *r) { r->failed = 1; }

int helper_sets_flag(struct result *r) {
    int x;
    if (input()) x = input(); else mark_failed(r);
    return r->failed ? 0 : x;
}

int errors;
static void complain(int code) { output(code); errors = errors + 1; }

int errors_counted(void) {
    int x;
    errors = 0;
    if (input()) x = input(); else complain(1);
    return errors ? 0 : x;
}

static int is_empty(struct node *list) { return list == 0; }

int predicate_on_pointer(struct node *list) {
    int x;
    if (is_empty(list)) return 0;
    for (; list; list = list->next) x = list->value;
    return x;
}

static int find(struct node *list, int key, struct node **hit) {
    for (; list; list = list->next)
        if (list->value == key) { *hit = list; return 1; }
    return 0;
}

int found_by_loop(struct node *list) {
    struct node *hit;
    return find(list, 3, &hit) ? hit->value : 0;
}

static int read_some(int *cells, int most) {
    int n = 0;
    for (; n < most && input(); n = n + 1) cells[n] = input();
    return n;
}

int first_of_some(void) {
    int cells[4];
    return read_some(cells, 4) > 0 ? cells[0] : 0;
}

static void split(int n, int *high, int *low) {
    if (high) *high = n / 10;
    if (low) *low = n % 10;
}

int one_of_two_results(int n) {
    int low;
    split(n, 0, &low);
    return low;
}

static void descend(int n, int *out) {
    if (n <= 0) *out = 0; else descend(n - 1, out);
}

int written_by_recursion(int n) {
    int x;
    descend(n, &x);
    return x;
}

int tag_says_which(int c) {
    struct pair p;
    int side = c ? 1 : 2;
    if (side == 1) p.left = input(); else p.right = input();
    return c ? p.left : p.right;
}

int pointer_says_if(int c) {
    struct pair room;
    struct pair *p = 0;
    if (c) { room.left = input(); p = &room; }
    return p ? p->left : 0;
}

void cached(int n) {
    int key = -1;
    int value;
    for (int i = 0; i < n; i = i + 1) {
        if (key != i / 4) { key = i / 4; value = input(); }
        output(value);
    }
}

void refilled(void) {
    int left = 0;
    int bits;
    while (input()) {
        if (left == 0) { bits = input(); left = 8; }
        output(bits);
        left = left - 1;
    }
}

void every_fourth(int n) {
    int word;
    for (int i = 0; i < n; i = i + 1) {
        if ((i & 3) == 0) word = input();
        output(word);
    }
}

void two_passes(void) {
    int total;
    for (int pass = 0; pass < 2; pass = pass + 1) {
        if (pass == 1) output(total); else total = input();
    }
}

void two_behind(int n) {
    int older;
    int old;
    for (int i = 0; i < n; i = i + 1) {
        if (i >= 2) output(older);
        if (i >= 1) older = old;
        old = input();
    }
}

int retried_or_gave_up(void) {
    int x;
    int tries = 3;
    while (tries > 0) {
        if (input()) { x = input(); break; }
        tries = tries - 1;
    }
    return tries == 0 ? 0 : x;
}

void unlink(struct node *head, int key) {
    struct node *before;
    for (struct node *it = head; it; it = it->next) {
        if (it->value == key && it != head) before->next = it->next;
        before = it;
    }
}

int sum_moved(int n) {
    int total = 0;
    int last;
    for (int i = 0; i < n; i = i + 1) { last = input(); total = total + last; }
    return total != 0 ? last : 0;
}

int many_tests_between(int c) {
    int x;
    if (c) x = input();
    if (input()) output(1);
    if (input()) output(2); else if (input()) return 1;
    for (int i = 0; i < 9; i = i + 1)
        while (input()) if (input()) output(i);
    if (input() && input() || input()) output(3);
    return c ? x : 0;
}
