// flags: --extensions
int differ(int a, int b) {
    if (a != b) { return 100 / (a - b); }
    return 0;
}

int below(int n) {
    int i = 0;
    int sum = 0;
    while (i < n) {
        sum = sum + 100 / (n - i) + 100 / n + 100 / (i + 1);
        i = i + 1;
    }
    return sum;
}

int parts(int x, int y, int n) {
    if (x + y == n && y > 0) { return 100 / (n - x); }
    return 0;
}

int handed_over(int n) {
    int x = n;
    int y = 0;
    while (x > 0) {
        x = x - 1;
        y = y + 1;
    }
    return 100 / (x + y - n + 1);
}

int odd(int n) { return 100 / (2 * n + 1); }
int one_more_than_thrice(int n) { return 100 / (3 * n + 1); }
int square(int n) { return 100 / (n * n + 1); }

int product(int a, int b) {
    if (a != 0 && b != 0) { return 100 / (a * b); }
    return 0;
}

int corrected(int d) {
    if (d == 0) { d = 1; }
    return 100 / d;
}

int magnitude(int n) {
    if (n < 0) { return -n; }
    return n;
}

int larger(int a, int b) {
    if (a > b) { return a; }
    return b;
}

bool is_zero(int n) { return n == 0; }

bool is_positive(int n) {
    if (n > 0) { return true; }
    return false;
}

int by_results(int n) { return 100 / (magnitude(n) + 1) + 100 / larger(n, 1); }

int by_predicate(int n) {
    if (is_zero(n)) { return 0; }
    return 100 / n;
}

int by_other_predicate(int n) {
    if (is_positive(n)) { return 100 / n; }
    return 0;
}

int by_flag(int d) {
    bool is_safe = d != 0;
    if (is_safe) { return 100 / d; }
    return 0;
}

int by_conjunction(int d, int n) {
    bool is_safe = d != 0 && n > 0;
    if (is_safe) { return n / d; }
    return 0;
}

int by_flag_set_beside(int d) {
    bool is_safe = false;
    if (d > 0) { is_safe = true; }
    print(d);
    if (is_safe) { return 100 / d; }
    return 0;
}

int by_same_test(bool c) {
    int d = 0;
    if (c) { d = 4; }
    print(d);
    if (c) { return 100 / d; }
    return 0;
}

int either_sign(int d) {
    if (d > 0 || d < 0) { return 100 / d; }
    return 0;
}

int counted(int n) {
    int count = 0;
    while (count < n) { count = count + 1; }
    if (n > 0) { return 100 / count; }
    return 0;
}

int doubling(int n) {
    int p = 1;
    while (p < n) { p = p * 2; }
    return n / p;
}

int ordered(int a, int b) {
    if (a > b) {
        int old = a;
        a = b;
        b = old;
    }
    return 100 / (b - a + 1);
}

int twice(int n, int d) {
    print(n / d); // want: maybe-div-by-zero
    return n % d;
}

int guard_too_late(int n, int d) {
    int q = n / d; // want: maybe-div-by-zero
    if (d == 0) { return 0; }
    return q;
}

int guard_too_wide(int d) {
    if (d >= 0) { return 100 / d; } // want: maybe-div-by-zero
    return 0;
}

int guard_of_old_value(int d) {
    if (d != 0) {
        d = d - 1;
        return 100 / d; // want: maybe-div-by-zero
    }
    return 0;
}

int halved(int d) {
    if (d > 0) { return 100 / (d / 2); } // want: maybe-div-by-zero
    return 0;
}

int zero_on_one_path(bool c) {
    int d = 0;
    if (c) { d = 4; }
    return 100 / d; // want: maybe-div-by-zero
}

int unassigned_on_one_path(bool c) {
    int d;
    if (c) { d = 4; }
    return 100 / d; // want: maybe-uninit
}

int last_round(int n) {
    int i = 0;
    while (i <= n) {
        print(100 / (n - i)); // want: maybe-div-by-zero
        i = i + 1;
    }
    return 0;
}

int main() { return 0; }
