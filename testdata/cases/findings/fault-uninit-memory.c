// dialect: pcc
// Memory that is read before it is assigned: by name, through a pointer or in a callee.
int input(void);
void output(int value);
void fill(int *into);
void *malloc(unsigned long size);
void free(void *block);
char *strcat(char *to, char *from);
int puts(char *text);

struct pair { int left; int right; };
struct line { struct pair from; struct pair to; };

int field_in_one_arm(int c) {
    struct pair p;
    p.left = 1;
    if (c) p.right = 2;
    return p.left + p.right; // want: maybe-uninit
}

int nested_field(void) {
    struct line l;
    l.from.right = input();
    return l.from.right + l.to.right; // want: uninit
}

int through_alias(void) {
    int x;
    int *p = &x;
    return *p; // want: uninit
}

int before_it_escapes(void) {
    int x;
    output(x); // want: uninit
    fill(&x);
    return x;
}

int escapes_in_one_arm(int c) {
    int x;
    if (c) fill(&x);
    return x; // want: maybe-uninit
}

int element(void) {
    int cells[3];
    cells[0] = input();
    cells[2] = input();
    return cells[0] + cells[1] + cells[2]; // want: uninit
}

int fill_stops_short(void) {
    int cells[8];
    for (int i = 0; i < 7; i = i + 1) cells[i] = input();
    return cells[7]; // want: uninit
}

int fill_starts_late(void) {
    int cells[8];
    int total = 0;
    for (int i = 1; i < 8; i = i + 1) cells[i] = input();
    for (int i = 0; i < 8; i = i + 1) total = total + cells[i]; // want: uninit|maybe-uninit
    return total;
}

int sum_goes_further(void) {
    int cells[8];
    int total = 0;
    for (int i = 0; i < 4; i = i + 1) cells[i] = input();
    for (int i = 0; i < 8; i = i + 1) total = total + cells[i]; // want: uninit|maybe-uninit
    return total;
}

int counts_not_cleared(int n) {
    int counts[4];
    for (int i = 0; i < n; i = i + 1) {
        int k = input() & 3;
        counts[k] = counts[k] + 1; // want: uninit|maybe-uninit
    }
    return counts[0];
}

int other_field_of_elements(int k) {
    struct pair all[4];
    for (int i = 0; i < 4; i = i + 1) all[i].left = input();
    return all[k & 3].right; // want: uninit
}

int gap_survives_copy(void) {
    struct pair a;
    a.left = input();
    struct pair b = a;
    return b.right; // want: uninit
}

int fresh_block(void) {
    struct pair *p = malloc(sizeof *p);
    if (!p) return 0;
    p->left = 1;
    int result = p->left + p->right; // want: uninit
    free(p);
    return result;
}

static int try_get(int *out) {
    if (input()) return 0;
    *out = input();
    return 1;
}

int status_ignored(void) {
    int x;
    try_get(&x);
    return x; // want: maybe-uninit
}

int status_inverted(void) {
    int x;
    if (try_get(&x)) return 0;
    return x; // want: uninit|maybe-uninit
}

static int parse(int *out) {
    int raw = input();
    if (raw < 0) return -1;
    if (raw == 0) return 1;
    *out = raw;
    return 0;
}

int one_failure_forgotten(void) {
    int x;
    if (parse(&x) < 0) return 0;
    return x; // want: maybe-uninit
}

static void set_left(struct pair *p) { p->left = input(); }

int callee_sets_other_field(void) {
    struct pair p;
    set_left(&p);
    return p.right; // want: uninit
}

static void add_to(int *total, int amount) { *total = *total + amount; }

int callee_reads(void) {
    int total;
    add_to(&total, 3); // want: uninit
    return total;
}

static int width(struct pair p) { return p.right - p.left; }

int callee_reads_copy(void) {
    struct pair p;
    p.left = 1;
    return width(p); // want: uninit
}

static struct pair half_made(void) {
    struct pair p;
    p.left = input();
    return p;
}

int result_has_gap(void) {
    struct pair p = half_made();
    return p.right; // want: uninit
}

static struct pair *half_allocated(void) {
    struct pair *p = malloc(sizeof *p);
    if (p) p->left = input();
    return p;
}

int block_has_gap(void) {
    struct pair *p = half_allocated();
    return p ? p->right : 0; // want: uninit
}

struct pair nothing_to_return(void) {
    struct pair p;
    return p; // want: uninit
}

void text_not_started(void) {
    char buffer[8];
    strcat(buffer, "abc"); // want: uninit
    puts(buffer);
}
