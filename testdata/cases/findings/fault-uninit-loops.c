// dialect: pcc
// Each loop leaves a way to the read on which nothing is assigned.
int input(void);
void output(int value);

int guard_lets_zero_in(int n) {
    if (n < 0) return 0;
    int x;
    for (int i = 0; i < n; i = i + 1) x = input();
    return x; // want: maybe-uninit
}

int never_found(void) {
    int at;
    for (int i = 0; i < 1000000; i = i + 1)
        if (input() == 7) at = i;
    return at; // want: maybe-uninit
}

int never_found_in_grid(void) {
    int at;
    for (int i = 0; i < 100; i = i + 1)
        for (int j = 0; j < 100; j = j + 1)
            if (input() == 7) at = i + j;
    return at; // want: maybe-uninit
}

int maximum_not_started(int n) {
    int best;
    for (int i = 0; i < n; i = i + 1) {
        int next = input();
        if (next > best) best = next; // want: maybe-uninit
    }
    return best;
}

void starts_at_one(int n) {
    int before;
    for (int i = 1; i < n; i = i + 1) {
        int now = input();
        if (i > 0 && now) output(now - before); // want: maybe-uninit
        before = now;
    }
}

int skipped_by_continue(void) {
    int x;
    for (int i = 0; i < 4; i = i + 1) {
        if (input()) continue;
        x = i;
    }
    return x; // want: maybe-uninit
}

int left_by_break(void) {
    int x;
    while (1) {
        if (input()) break;
        x = input();
    }
    return x; // want: maybe-uninit
}

void declared_in_the_body(int n) {
    for (int i = 0; i < n; i = i + 1) {
        int seen;
        if (i == 0) seen = input();
        output(seen); // want: maybe-uninit
    }
}

int late_round(int n) {
    int x;
    if (n < 1) return 0;
    for (int i = 0; i < n; i = i + 1)
        if (i == 5) x = input();
    return x; // want: maybe-uninit
}

int index_of_largest(int *cells, int n) {
    int best = cells[0];
    int at;
    for (int i = 1; i < n; i = i + 1)
        if (cells[i] > best) { best = cells[i]; at = i; }
    return at; // want: maybe-uninit
}

int halving(int n) {
    int x;
    for (int step = 4096; step > 0; step = step / 2)
        if (n > step) x = step;
    return x; // want: maybe-uninit
}

struct node { int value; struct node *next; };

int found_in_list(struct node *it, int key) {
    struct node *hit;
    for (; it; it = it->next)
        if (it->value == key) hit = it;
    return hit->value; // want: maybe-uninit
}
