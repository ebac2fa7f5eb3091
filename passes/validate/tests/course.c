// Functions of the kind that a course gives its students to optimise.
void report(int);
int next(void);
void update(int *);
int total;
volatile int port;

int average(int a, int b) { return (a + b) / 2; }
int parity(int x) { return x % 2; }
int digit(int x, int base) { return x / base % base; }
int scaled(int x) { return x * 8 + x * 6; }
int smaller(int a, int b) { return a < b ? a : b; }
int sign_bits(int x) { return x >> 4; }
long widened(int x) { return x; }
int low_byte(int x) { return (unsigned char) x; }
unsigned negated(unsigned x) { return 0 - x; }
int has_room(unsigned x) { return x + 1 > x; }
int spread(int a, int b) { return (a - b) * (b - a); }
int is_magic(int x) { return x * 3u == 0x12345679u ? 1 : 0; }
double shifted(double x) { return x + 0.0; }
double sum3(double a, double b, double c) { return a + b + c; }
int is_number(double x) { return x == x; }

int safe_ratio(int a, int b) {
    int result = 0;
    if (b > 0) result = a / b;
    return result;
}

int first_or_zero(int *p) {
    if (p) return *p;
    return 0;
}

int pick(int c, int a) {
    int x = 1;
    if (c) x = 2;
    return x + a;
}

void announce(int x) {
    total = x;
    report(x);
    total = 0;
}

int around_call(void) {
    int before = total;
    report(1);
    return total - before;
}

int two_numbers(void) { return next() - next(); }

int through_slot(void) {
    int x = 1;
    update(&x);
    return x;
}

int aliased(int *p, int *q) {
    *p = 1;
    *q = 2;
    return *p;
}

int poll(void) { return port - port; }

void in_order(int a, int b) {
    report(a);
    report(b);
}

int difference(int a, int b) { return a - b; }
int gap(int a, int b) { return difference(a, b); }

int sum_to(int n) {
    int sum = 0;
    for (int i = 0; i < n; i++) sum += i;
    return sum;
}

int fibonacci(int n) {
    int a = 0, b = 1;
    while (n-- > 0) {
        int c = a + b;
        a = b;
        b = c;
    }
    return a;
}

int quotients(int n, int a, int b) {
    int sum = 0;
    for (int i = 0; i < n; i++) sum += a / b;
    return sum;
}

void count_up(int *p, int n) {
    for (int i = 0; i < n; i++) p[i] = p[0] + 1;
}

int squares(int k) {
    int table[4];
    for (int i = 0; i < 4; i++) table[i] = i * k;
    return table[k & 3];
}

int days(int month) {
    switch (month) {
    case 2: return 28;
    case 4: case 6: case 9: case 11: return 30;
    default: return 31;
    }
}

struct point { int x, y; };
int moved(struct point *p, int by) {
    struct point q = *p;
    q.x += by;
    *p = q;
    return q.y;
}
