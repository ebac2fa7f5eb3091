// A test that leads to a call which may not return guards what follows it.
int slot[4];
void (*on_full)(int);
void die(void);

static void fill(int n) {
    for (int i = 0; i < n; i++) {
        if (i >= 4) on_full(0);
        slot[i] = i;
    }
}

static void require_index(int i) {
    if (i < 0 || i >= 4) die();
}

static void put(int i) {
    require_index(i);
    slot[i] = i;
}

void through_pointer(void) { fill(10); }
void too_high(void) { put(9); }
void too_low(void) { put(-1); }

void checked_by_callee(void) {
    for (int i = 0; i < 10; i++) {
        require_index(i);
        slot[i] = i;
    }
}

void long_loop(int *out) {
    for (int i = 0; i < 1000; i++) {
        if (i >= 4) die();
        out[i] = slot[i];
    }
}
