// dialect: pcc

struct record { int scores[3]; int id; };

static void clear(int *cells, int count) {
    for (int i = 0; i < count; i = i + 1)
        cells[i] = 0;
}

void reset(struct record *r) {
    clear(r->scores, 4); // want: out-of-bounds
}
