// dialect: c
// Stores that something reads, and C's defensive habits.
int input(void);
void output(int value);
void keep(int *address);
void free(void *block);
void *malloc(unsigned long size);

#define TRACE(value) ((void) 0)
#define SWAP(a, b) do { int held = a; a = b; b = held; } while (0)

struct pair { int left; int right; };
struct owner { char *text; };

int zero_first(void) {
    int x = 0;
    char *p = (void *) 0;
    double d = 0.0;
    struct pair both = {0};
    x = input();
    p = malloc(1);
    d = input();
    both.left = both.right = x;
    return p && d > 0 ? both.left : both.right;
}

void null_after_free(char *p, struct owner *o) {
    free(p);
    p = 0;
    free(o->text);
    o->text = 0;
    o->text = malloc(4);
}

void said_to_be_unused(void) {
    int status = input();
    (void) status;
    __attribute__((unused)) int spare;
}

void read_in_disabled_code(void) {
    int level = input();
    int depth = input();
    int width = input();
#if 0
    output(level);
#endif
    TRACE(depth);
    if (sizeof(int) == 2) output(width);
}

int written_by_macro(int a, int b) {
    SWAP(a, b);
    return a;
}

int read_after_escape(void) {
    int x = 1;
    keep(&x);
    x = 2;
    output(0);
    x = 3;
    return x;
}

int watched(void) {
    volatile int port = 1;
    port = 2;
    return 0;
}

void last_of_a_row(char *out) {
    *out++ = 'o';
    *out++ = 'k';
}

int overwritten_in_one_arm(int c) {
    int x = 5;
    if (c) x = input();
    return x;
}

int may_be_the_same(int *p, int *q) {
    *p = 1;
    int seen = *q;
    *p = 2;
    return seen;
}

int table_is_not_all_needed(void) {
    int cells[3];
    cells[0] = input();
    cells[1] = input();
    cells[2] = input();
    return cells[1];
}

static int left_of(struct pair p) { return p.left; }

int passed_whole(void) {
    struct pair p;
    p.left = input();
    p.right = input();
    return left_of(p);
}

union word { int whole; char bytes[4]; };

int other_member(void) {
    union word w;
    w.whole = input();
    return w.bytes[1];
}

struct flags { unsigned a : 1, b : 1; };

int bit_fields(void) {
    struct flags f;
    f.a = 1;
    f.b = input() & 1;
    return f.a + f.b;
}
