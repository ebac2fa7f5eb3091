// dialect: pcc

struct point { int x; int y; };

int corner(void) {
    struct point corners[2] = {{0, 1}, {2, 3}};
    struct point *p = &corners[1];
    p = p + 1;
    return p->y; // want: out-of-bounds
}
