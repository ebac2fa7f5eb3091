// dialect: pcc

struct item { int weight; };

static int weight_of(struct item *it, int fallback) {
    return it ? it->weight : fallback;
}

static int sum(int *cells, int count) {
    int all = 0;
    for (int i = 0; i < count; i = i + 1)
        all = all + cells[i];
    return all;
}

int nothing(int count) {
    return weight_of(0, 1) + sum(0, 0) + sum(0, count);
}
