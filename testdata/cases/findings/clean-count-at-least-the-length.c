// dialect: pcc

struct set { int count; int cells[3]; int best; };

int least(struct set *s) {
    int best = 0;
    if (s->count < 3)
        return -1;
    for (int i = 1; i < s->count; i = i + 1)
        if (s->cells[i] < s->cells[best])
            best = i;
    return best;
}
