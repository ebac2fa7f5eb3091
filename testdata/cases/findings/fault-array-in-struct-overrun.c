// dialect: pcc

struct packet { char tag[4]; int length; };

void mark(struct packet *p) {
    p->length = 0;
    p->tag[4] = 0; // want: out-of-bounds
}
