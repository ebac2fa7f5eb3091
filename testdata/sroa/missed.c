// `b` is kept at first, and split once `clear` is inlined, so it gets no remark.
struct pair { int x, y; };
void use(struct pair *);
static void clear(struct pair *p) { p->x = 0; }

int f(int i) {
    struct pair a = {1, 2};
    struct pair b = {3, 4};
    int table[4] = {1, 2, 3, 4};
    union { int i; char c[4]; } u;
    volatile int v = 1;
    u.i = i;
    use(&a);
    clear(&b);
    return b.y + table[i] + u.c[1] + v;
}

// args: --emit=callgraph --remarks=missed --passes=sroa,inline,sroa --function=f
