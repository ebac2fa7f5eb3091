// A read in dead code counts only for the values that it would see if the statement before it
// ended normally.
// ignore: unreachable
void show(int);
_Noreturn void stop(void);
struct point { int x, y; };

int overwritten_first(int a) {
    int t = a; // want: dead-store
    t = 2;
    return t;
    show(t);
}

int seen(int a) {
    int t = a;
    return 0;
    show(t);
}

int early_return_leads_elsewhere(int a, int c) {
    int t = a; // want: dead-store
    if (c) return 0;
    t = 2;
    return t;
    show(t);
}

int seen_from_both_arms(int a, int c) {
    int t = a; // want: dead-store
    if (c) {
        t = 1;
        return 0;
    } else {
        t = 2;
        stop();
    }
    show(t);
}

int assigned_after_the_dead_code(int a, int c) {
    int t = a;
    if (c) {
        return 0;
        show(t);
    }
    t = 5; // want: dead-store
    return 1;
}

int dead_code_assigns_first(int a) {
    int t = a; // want: dead-store
    return 0;
    t = 3;
    show(t);
}

void seen_after_an_endless_loop(int a) {
    int t = 0;
    for (;;) t = a++;
    show(t);
}

int member_overwritten(int a) {
    struct point p;
    p.x = a; // want: dead-store
    p.x = 2;
    p.y = 3;
    return p.x;
    show(p.x + p.y);
}

int element_overwritten(int a) {
    int v[2];
    v[0] = a; // want: dead-store
    v[0] = 2;
    return v[0];
    show(v[0]);
}
