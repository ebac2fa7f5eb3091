// The path goes through the callee, and shows the test there that leaves nothing written.
int input(void);

static int parse(int *into) {
    int raw = input();
    if (raw < 0)
        return -1;
    *into = raw;
    return 0;
}

int parsed(void) {
    int value;
    if (parse(&value) > 0)
        return 0;
    return value;
}

// args: --passes=uninit
// expected stderr:
// warning[maybe-uninit]: `value` may be read before it is assigned
//   --> testdata/uninit/callee-fails.c:16:12
//    |
//  6 |     if (raw < 0)
//    |         ------- (2) when this is true
// ...
// 13 |     int value;
//    |         ----- declared here without a value
// 14 |     if (parse(&value) > 0)
//    |         -----------------
//    |         |
//    |         (1) this call can leave it unassigned
//    |         (3) and then this is false
// 15 |         return 0;
// 16 |     return value;
//    |            ^^^^^

