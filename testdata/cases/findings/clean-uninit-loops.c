// dialect: pcc
// Each loop assigns before the read, on every path that a run can take.
int input(void);
void output(int value);

int guarded_before(int n) {
    if (n <= 0) return 0;
    int x;
    for (int i = 0; i < n; i = i + 1) x = input();
    return x;
}

int guarded_after(unsigned long n) {
    int x;
    for (unsigned long i = 0; i < n; i = i + 1) x = input();
    return n != 0 ? x : 0;
}

int counter_moved(int n) {
    int x;
    int i;
    for (i = 0; i < n; i = i + 1) x = input();
    return i > 0 ? x : 0;
}

int first_round(int n) {
    int best;
    for (int i = 0; i < n; i = i + 1) {
        int next = input();
        if (i == 0 || next > best) best = next;
    }
    return n > 0 ? best : 0;
}

void later_rounds(int n) {
    int before;
    for (int i = 0; i < n; i = i + 1) {
        int now = input();
        if (i > 0) output(now - before);
        before = now;
    }
}

void first_flag(void) {
    int before;
    int first = 1;
    while (input()) {
        int now = input();
        if (!first) output(now - before);
        before = now;
        first = 0;
    }
}

int last_round(int n) {
    int x;
    if (n < 1) return 0;
    for (int i = 0; i < n; i = i + 1)
        if (i == n - 1) x = input();
    return x;
}

int middle_round(void) {
    int x;
    for (int i = 0; i < 1000; i = i + 1)
        if (i == 500) x = input();
    return x;
}

int left_early(int n) {
    int x;
    int i;
    for (i = 0; i < n; i = i + 1) {
        if (input()) { x = input(); break; }
    }
    if (i < n) return x;
    return 0;
}

int ran_to_the_end(int n) {
    int x;
    int i;
    if (n < 0) return 0;
    for (i = 0; i < n; i = i + 1) {
        if (input()) { x = input(); break; }
    }
    if (i == n) return 0;
    return x;
}

int index_beside(int n) {
    int at = -1;
    int best;
    for (int i = 0; i < n; i = i + 1) {
        int next = input();
        if (at < 0 || next < best) { best = next; at = i; }
    }
    return at == -1 ? 0 : best;
}

int until_done(void) {
    int x;
    int done = 0;
    while (!done) {
        if (input()) { x = input(); done = 1; }
    }
    return x;
}

int matches_counted(int n) {
    int x;
    int count = 0;
    for (int i = 0; i < n; i = i + 1)
        if (input()) { x = i; count = count + 1; }
    return count == 1 ? x : 0;
}

int nested(void) {
    int x;
    for (int i = 0; i < 3; i = i + 1)
        for (int j = 0; j <= i; j = j + 1) x = input();
    return x;
}

int counted_down(int n) {
    int x;
    if (n < 1) n = 1;
    while (n > 0) { x = input(); n = n - 1; }
    return x;
}

void odd_rounds(int n) {
    int held;
    for (int i = 0; i < n; i = i + 1) {
        if (i % 2 == 0) held = input(); else output(held);
    }
}

void state_machine(void) {
    int state = 0;
    int left;
    int right;
    while (input()) {
        if (state == 0) { left = input(); state = 1; }
        else if (state == 1) { right = input(); state = 2; }
        else { output(left + right); state = 0; }
    }
}

void same_bound_twice(int n) {
    int x;
    if (n > 0) x = input();
    for (int i = 0; i < n; i = i + 1) output(x);
}

struct node { int value; struct node *next; };

int last_of_list(struct node *head) {
    int x;
    if (!head) return 0;
    for (struct node *it = head; it; it = it->next) x = it->value;
    return x;
}

struct node *build(struct node *pool, int n) {
    struct node *head = 0;
    struct node *tail;
    for (int i = 0; i < n; i = i + 1) {
        struct node *fresh = pool + i;
        if (head) tail->next = fresh; else head = fresh;
        tail = fresh;
    }
    return head;
}

int last_letter(char *text) {
    int x;
    if (*text == 0) return 0;
    while (*text) { x = *text; text = text + 1; }
    return x;
}

// Any other file may have changed it before the call.
int rounds_left = 3;

void counted_by_a_global(void) {
    int before;
    for (; rounds_left > 0; rounds_left = rounds_left - 1) {
        if (rounds_left != 3) output(before); // want: maybe-uninit
        before = input();
    }
}
