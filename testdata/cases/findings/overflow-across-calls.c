// dialect: pcc
// ignore: dead-store
int input(void);

long seconds_to_microseconds(void) {
    int seconds = 3600;
    int milliseconds = seconds * 1000;
    long microseconds = milliseconds * 1000; // want: overflow
    return microseconds;
}

static int to_milliseconds(int seconds) { return seconds * 1000; }
static int days_to_milliseconds(int days) { return to_milliseconds(days * 86400); }

int month(void) {
    return days_to_milliseconds(30); // want: overflow
}

struct size { int width; int height; };
static int area(struct size *s) { return s->width * s->height; }

int huge_area(void) {
    struct size s = {70000, 70000};
    return area(&s); // want: overflow
}

static int limit = 2147483647;

int past_static_limit(void) {
    return limit + 1; // want: overflow
}

int up_to_and_including_the_top(void) {
    int count = 0;
    for (int i = 0; i <= 2147483647; i = i + 1) // want: constant-condition
        count = input();
    return count;
}

int starts_too_large(int n) {
    int total = 2000000000;
    for (int i = 0; i < n; i = i + 1)
        total = total + 1000000000; // want: overflow
    return total;
}
