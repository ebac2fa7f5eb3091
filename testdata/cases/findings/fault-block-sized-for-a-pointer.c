// dialect: pcc
void *malloc(unsigned long size);

struct point { long x; long y; long z; };

struct point *origin(void) {
    struct point *p = malloc(sizeof p);
    p->x = 0;
    p->y = 0; // want: out-of-bounds
    p->z = 0;
    return p;
}
