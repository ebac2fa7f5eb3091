// dialect: pcc
// Memory that is assigned before it is read: by name, through a pointer or in a callee.
int input(void);
void output(int value);
void fill(int *into);
void *malloc(unsigned long size);
void *calloc(unsigned long count, unsigned long size);
void free(void *block);
void *memset(void *block, int byte, unsigned long size);
char *strcpy(char *to, char *from);
int puts(char *text);

struct pair { int left; int right; };
struct maybe { int has; int value; };

int filled_elsewhere(void) {
    int x;
    fill(&x);
    return x;
}

int through_alias(void) {
    int x;
    int *p = &x;
    *p = input();
    return x;
}

int through_either(int c) {
    int a;
    int b;
    int *p = c ? &a : &b;
    *p = input();
    return c ? a : b;
}

int *kept;
void poke(void);

int through_global(void) {
    int x;
    kept = &x;
    poke();
    kept = 0;
    return x;
}

int copied_in_part(void) {
    struct pair a;
    a.left = input();
    struct pair b = a;
    return b.left;
}

int flag_in_struct(void) {
    struct maybe m;
    m.has = 0;
    if (input()) { m.has = 1; m.value = input(); }
    return m.has ? m.value : 0;
}

static struct maybe lookup(int key) {
    struct maybe m;
    m.has = key > 0;
    if (m.has) m.value = input();
    return m;
}

int flag_in_result(int key) {
    struct maybe m = lookup(key);
    return m.has ? m.value : 0;
}

static int or_zero(struct maybe *m) { return m->has ? m->value : 0; }
static int or_one(struct maybe m) { return m.has ? m.value : 1; }

int callee_checks_flag(void) {
    struct maybe m;
    m.has = 0;
    return or_zero(&m) + or_one(m);
}

static int try_get(int *out) {
    if (input()) return 0;
    *out = input();
    return 1;
}

static int try_twice(int *out) {
    int ok = try_get(out);
    if (!ok) ok = try_get(out);
    return ok;
}

int status_through_two_calls(void) {
    int x;
    return try_twice(&x) ? x : 0;
}

int retried(void) {
    int x;
    while (!try_get(&x)) output(0);
    return x;
}

int default_on_failure(void) {
    int x;
    if (try_get(&x) == 0) x = 5;
    return x;
}

static void get_if(int wanted, int *out) {
    if (wanted) *out = input();
}

int asked_for(int c) {
    int x;
    int y;
    get_if(1, &x);
    get_if(c, &y);
    return c ? x + y : x;
}

static void get_both(int *ok, int *out) {
    *ok = 0;
    if (input()) { *out = input(); *ok = 1; }
}

int status_in_parameter(void) {
    int ok;
    int x;
    get_both(&ok, &x);
    return ok ? x : 0;
}

static void optional(int *out) {
    if (out) *out = input();
}

int optional_is_given(void) {
    int x;
    optional(&x);
    return x;
}

static int read_all(int *cells, int most) {
    int n = 0;
    while (n < most && input()) { cells[n] = input(); n = n + 1; }
    return n;
}

static int sum(int *cells, int n) {
    int total = 0;
    for (int i = 0; i < n; i = i + 1) total = total + cells[i];
    return total;
}

int as_many_as_were_read(void) {
    int cells[8];
    int n = read_all(cells, 8);
    return sum(cells, n);
}

int stack(void) {
    int cells[16];
    int top = 0;
    while (input()) {
        if (top < 16 && input()) { cells[top] = input(); top = top + 1; }
        else if (top > 0) { top = top - 1; output(cells[top]); }
    }
    return top;
}

int table_built_on_itself(void) {
    int cells[10];
    cells[0] = 1;
    cells[1] = 1;
    for (int i = 2; i < 10; i = i + 1) cells[i] = cells[i - 1] + cells[i - 2];
    return cells[9];
}

int walked(void) {
    int cells[4];
    for (int *p = cells; p < cells + 4; p = p + 1) *p = input();
    return cells[3];
}

int grid(void) {
    int cells[3][4];
    for (int i = 0; i < 3; i = i + 1)
        for (int j = 0; j < 4; j = j + 1) cells[i][j] = input();
    return cells[2][3];
}

int cleared(void) {
    struct pair p;
    memset(&p, 0, sizeof p);
    return p.right;
}

int zeroed_block(void) {
    struct pair *p = calloc(1, sizeof *p);
    if (!p) return 0;
    int result = p->right;
    free(p);
    return result;
}

int previous_block(int n) {
    struct pair *last = 0;
    for (int i = 0; i < n; i = i + 1) {
        struct pair *next = malloc(sizeof *next);
        if (!next) return 1;
        next->left = last ? last->left + 1 : 0;
        last = next;
    }
    return last ? last->left : 0;
}

void text(void) {
    char buffer[8];
    strcpy(buffer, "abc");
    puts(buffer);
}
