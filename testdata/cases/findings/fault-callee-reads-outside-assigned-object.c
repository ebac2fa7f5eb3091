// dialect: c
struct head { int kind; };
struct whole { struct head head; int extra; };
int input(void);

static int fourth(const int *row) { return row[3]; }
static int previous(const int *row) { return row[-1]; }
static int at(const int *row, int index) { return row[index]; }
static int extra(const struct head *it) {
    return it->kind ? ((const struct whole *)it)->extra : 0;
}

int past_the_end(void) {
    int row[3] = {1, 2, 3};
    return fourth(row); // want: out-of-bounds
}

int before_the_start(void) {
    int row[3] = {1, 2, 3};
    return previous(row); // want: out-of-bounds
}

int tagged(void) {
    struct head small = {input()};
    return extra(&small);
}

int never_assigned(int index) {
    int row[3];
    return at(row, index); // want: uninit
}
