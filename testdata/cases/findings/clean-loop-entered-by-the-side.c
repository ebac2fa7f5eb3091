// dialect: c
int next(void);

int resume(int state) {
    int sum = 0;
    switch (state)
        while (next()) {
            sum += 1;
        case 0:
            sum += 2;
        case 1:
            sum += 3;
        }
    return sum;
}

int skip_first_half(void) {
    int sum = 0;
    goto middle;
    do {
        sum += 1;
    middle:
        sum += 2;
    } while (next());
    return sum;
}

int never_loops(void) {
    return 0;
    while (next()) next(); // want: unreachable
}
