// dialect: pcc
// ignore: dead-store
int input(void);
void output(int value);
void exit(int status);
void *calloc(unsigned long count, unsigned long size);
unsigned long strlen(char *text);
int getchar(void);

struct stats { int sum; int count; };

static struct stats empty(void) {
    struct stats s = {0, 0};
    return s;
}

int of_returned_struct(void) {
    struct stats s = empty();
    return s.sum / s.count; // want: div-by-zero
}

static void clear(struct stats *s) { s->sum = 0; s->count = 0; }
static int mean(struct stats *s) { return s->sum / s->count; }
static void add(struct stats *s, int n) { s->sum = s->sum + n; s->count = s->count + 1; }
static void restart(struct stats *s) { output(0); clear(s); }

int cleared_then_passed(void) {
    struct stats s;
    clear(&s);
    return mean(&s); // want: div-by-zero
}

int cleared_two_deep(struct stats *s) {
    restart(s);
    return s->sum / s->count; // want: div-by-zero
}

int filled_first(void) {
    struct stats s;
    clear(&s);
    add(&s, input());
    return mean(&s);
}

int zeroed_block(void) {
    struct stats *s = calloc(1, sizeof(struct stats));
    if (!s)
        return 0;
    return mean(s); // want: div-by-zero
}

static int steps[4] = {0, 1, 2, 4};

int from_a_table(int n) {
    return n / steps[0]; // want: div-by-zero
}

static int never_set;

int by_unset_static(int n) {
    return n / never_set; // want: div-by-zero
}

int size_ratio(int n) {
    return n / (sizeof(int) / sizeof(long)); // want: div-by-zero
}

int remainder_of_one(int n, int m) {
    return n / (m % 1); // want: div-by-zero
}

int small_over_large(int n, int part) {
    if (part < 0 || part > 99)
        return 0;
    return n / (part / 100); // want: div-by-zero
}

int share_of_whole(int part, int whole) {
    if (part < 0 || part >= whole)
        return 0;
    return 100 / (part / whole); // want: div-by-zero
}

int half_as_integer(int n) {
    int d = 0.5;
    return n / d; // want: div-by-zero
}

int wrapped_to_zero(int n) {
    unsigned d = 4294967295u;
    d = d + 1;
    return n / d; // want: div-by-zero
}

int after_reading_to_zero(int n) {
    int d;
    do {
        d = input();
    } while (d != 0);
    return n / d; // want: div-by-zero
}

int halved_to_nothing(int n, int d) {
    if (d < 0)
        return 0;
    while (d > 0)
        d = d / 2;
    return n / d; // want: div-by-zero
}

int terminator(char *text, int n) {
    while (*text)
        text = text + 1;
    return n / *text; // want: div-by-zero
}

int difference_after_loop(int n) {
    int i = 0;
    if (n < 0)
        return 0;
    while (i < n)
        i = i + 1;
    return 100 / (n - i); // want: div-by-zero
}

int nested_counter(int n) {
    int total = 0;
    for (int i = 0; i < n; i = i + 1)
        for (int j = i; j < n; j = j + 1)
            total = total + 100 / (j - i); // want: div-by-zero
    return total;
}

int count_raised_after(int n) {
    int count = 0;
    int total = 0;
    while (count < n) {
        total = total + input();
        output(total / count); // want: div-by-zero
        count = count + 1;
    }
    return total;
}

int first_skipped(int n) {
    int total = 0;
    for (int i = 0; i < n; i = i + 1)
        if (i > 0)
            total = total + n / i;
    return total;
}

int shadowed(int n) {
    int count = 0;
    if (n > 0) {
        int count = n;
        output(count);
    }
    return 100 / count; // want: div-by-zero
}
