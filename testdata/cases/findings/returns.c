// dialect: pcc
int input(void);
void output(int value);
void exit(int status);
void abort(void);

int search_may_fail(int n) {
    for (int i = 0; i < n; i = i + 1)
        if (input() == i)
            return i;
} // want: missing-return

int loop_left_by_break(void) {
    while (1) {
        int n = input();
        if (n < 0)
            break;
        if (n > 9)
            return n;
    }
} // want: missing-return

static void complain(int is_fatal) {
    output(is_fatal);
    if (is_fatal)
        exit(1);
}

int helper_may_return(int n) {
    if (n > 0)
        return n;
    complain(input());
} // want: missing-return

int recursion_drops_result(int n) {
    if (n == 0)
        return 1;
    recursion_drops_result(n - 1);
} // want: missing-return

int helper_exits_for_this_argument(int n) {
    if (n > 0)
        return n;
    complain(1);
}

static void die(void) { abort(); }
static void die_loudly(void) { output(0); die(); }
static void hang(void) { for (;;) output(1); }

int helper_of_helper(int n) {
    if (n)
        return 1;
    die_loudly();
}

int helper_hangs(int n) {
    if (n)
        return 1;
    hang();
}

int endless(void) {
    for (;;)
        if (input())
            return 1;
}

int loop_must_run(void) {
    int i = 0;
    do {
        if (input())
            return i;
        i = i + 1;
    } while (1);
}

// The last test of each of these is needless, which is all that is wrong.
int three_ways(int a, int b) {
    if (a < b)
        return -1;
    if (a > b)
        return 1;
    if (a == b) // want: constant-condition
        return 0;
}

int by_two_flags(int a, int b) {
    if (a && b)
        return 3;
    if (!a)
        return 0;
    if (!b) // want: constant-condition
        return 1;
}

int main(void) {
    output(0);
}
