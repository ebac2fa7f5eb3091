// dialect: pcc
// ignore: dead-store
int input(void);
void output(int value);

void empty_interval(int n) {
    if (n < 0 && n > 10) // want: constant-condition
        output(n);
}

void covers_everything(int n) {
    if (n > 3 || n < 7) // want: constant-condition
        output(n);
}

void equal_to_both(int n) {
    if (n == 1 && n == 2) // want: constant-condition
        output(n);
}

void same_test_in_else(int n) {
    if (n == 4)
        output(1);
    else if (n == 4) // want: constant-condition
        output(2);
}

void wider_test_first(int score) {
    if (score > 50)
        output(1);
    else if (score > 90) // want: constant-condition
        output(2);
}

void opposite_inner(int a, int b) {
    if (a < b) {
        if (b < a) // want: constant-condition
            output(1);
    }
}

int after_early_return(int *p) {
    if (!p)
        return 0;
    if (p) // want: constant-condition
        output(*p);
    return 1;
}

void compared_with_itself(int a) {
    if (a != a) // want: constant-condition
        output(1);
}

void assigned_not_compared(int a) {
    if (a = 5) // want: constant-condition
        output(a);
}

void counts_down_unsigned(unsigned n) {
    for (unsigned i = n; i >= 0; i = i - 1) // want: constant-condition
        output(1);
}

void counter_too_narrow(void) {
    for (unsigned char c = 0; c < 256; c = c + 1) // want: constant-condition
        output(c);
}

void byte_is_never_negative(void) {
    unsigned char c = input();
    if (c == -1) // want: constant-condition
        output(0);
}

void mask_cannot_match(int flags) {
    if ((flags & 4) == 1) // want: constant-condition
        output(1);
}

void precedence_of_and(int flags) {
    if (flags & 4 == 0) // want: constant-condition
        output(1);
}

void remainder_too_large(int n) {
    if (n % 5 == 5) // want: constant-condition
        output(1);
}

void chained_comparison(int n) {
    if (0 < n < 10) // want: constant-condition
        output(1);
}

void negated_left_side(int n) {
    if (!n == 2) // want: constant-condition
        output(1);
}

void counter_never_steps(void) {
    int i = 0;
    while (i < 10) // want: constant-condition
        output(i);
}

void steps_the_wrong_way(void) {
    for (int i = 0; i < 10; i = i - 1) // want: constant-condition
        output(i);
}

void loop_never_entered(void) {
    for (int i = 10; i < 0; i = i - 1) // want: constant-condition
        output(i);
}

void steps_over_the_end(void) {
    for (int i = 0; i != 9; i = i + 2) // want: constant-condition
        output(i);
}

void after_the_loop(int n) {
    int i = 0;
    while (i < n)
        i = i + 1;
    if (i < n) // want: constant-condition
        output(i);
}

void address_of_array(void) {
    char name[4] = "abc";
    if (name) // want: constant-condition
        output(name[0]);
}

void overflow_test_that_overflows(int n) {
    if (n + 1 < n) // want: constant-condition
        output(n);
}

void through_a_chain(int a, int b, int c) {
    if (a < b && b < c)
        if (c < a) // want: constant-condition
            output(1);
}

struct job { int state; int size; };

void field_just_stored(struct job *job) {
    job->state = 2;
    job->size = input();
    job->state = 2;
    if (job->state == 3) // want: constant-condition
        output(1);
}

void field_tested_twice(struct job *job) {
    if (job->size > 0) {
        if (job->size == 0) // want: constant-condition
            output(1);
    }
}

void flag_never_set(int n) {
    int failed = 0;
    for (int i = 0; i < n; i = i + 1)
        if (input() < 0)
            failed = 0;
    if (failed) // want: constant-condition
        output(1);
}

int test_after_division(int total, int count) {
    int mean = total / count;
    if (count == 0) // want: constant-condition
        return 0;
    return mean;
}

int in_a_choice(unsigned n) {
    return n < 0 ? 1 : 2; // want: constant-condition
}

void stored_truth(int n) {
    int is_small = n < 5;
    if (is_small)
        if (n > 8) // want: constant-condition
            output(n);
}

void stored_conjunction(int n) {
    int is_inside = n < 0 && n > 9;
    if (is_inside) // want: constant-condition
        output(n);
}

void square_is_not_negative(int n) {
    if (n * n < 0) // want: constant-condition
        output(n);
}

void one_of_three(int n) {
    if (n != 1 || n != 5 || n != 9) // want: constant-condition
        output(n);
}

void third_repeats_first(int n) {
    if (n == 10)
        output(1);
    else if (n == 20)
        output(2);
    else if (n == 40)
        output(3);
    else if (n == 10) // want: constant-condition
        output(4);
}

void same_pair_in_else(int a, int b) {
    if (a > 0 && b > 0)
        output(1);
    else if (a > 0 && b > 0) // want: constant-condition
        output(2);
}

void clamped_before(int n) {
    if (n > 100)
        n = 100;
    if (n > 200) // want: constant-condition
        output(n);
}

void length_difference(unsigned long a, unsigned long b) {
    if (a - b >= 0) // want: constant-condition
        output(1);
}

void real_interval(double x) {
    if (x < 0.0 && x > 1.0) // want: constant-condition
        output(1);
}

void even_is_not_odd(int n) {
    if (n % 2 == 0)
        if (n % 2 == 1) // want: constant-condition
            output(n);
}
