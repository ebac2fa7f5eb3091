// dialect: c
// Values that nothing reads.
int input(void);
void output(int value);
void *malloc(unsigned long size);

struct pair { int left; int right; };
int level;

int status_lost(void) {
    int status = input(); // want: dead-store
    status = input();
    return status;
}

int shadowed_by_mistake(int c) {
    int result = 1;
    if (c) {
        int result = 2; // want: dead-store
    }
    return result;
}

void parameter_instead_of_target(int *out) {
    out = malloc(4); // want: dead-store
}

void copy_instead_of_target(struct pair p) {
    p.left = input(); // want: dead-store
}

int incremented_too_late(int n) {
    return n++; // want: dead-store
}

int last_update(int n) {
    output(n);
    n += 2; // want: dead-store
    return 0;
}

int reset_each_round(int n) {
    int total = 0;
    for (int i = 0; i < n; i++) {
        int step = input();
        total += step;
        step = 7; // want: dead-store
    }
    return total;
}

int missing_break(int k) {
    int x;
    switch (k) {
    case 1:
        x = 10; // want: dead-store
    default:
        x = 20;
    }
    return x;
}

void same_field_twice(struct pair *p, int a, int b) {
    p->left = a; // want: dead-store
    p->left = b;
}

void same_global_twice(int a) {
    level = a; // want: dead-store
    level = a + 1;
}

int same_element_twice(void) {
    int cells[2] = {0};
    cells[0] = input(); // want: dead-store
    cells[0] = input();
    return cells[0] + cells[1];
}

int through_alias(void) {
    int x = input(); // want: dead-store
    int *p = &x;
    *p = 2;
    return x;
}

int field_after_last_read(void) {
    struct pair p = {1, 2};
    output(p.left + p.right);
    p.left = input(); // want: dead-store
    return 0;
}

int whole_struct(struct pair other) {
    struct pair p = {1, 2}; // want: dead-store
    p = other;
    return p.left;
}

int never_used(void) {
    int spare; // want: unused-variable
    char buffer[16]; // want: unused-variable
    return 0;
}
