// dialect: pcc

struct item { int weight; };

static int weight_of(struct item *it) {
    return it->weight;
}

int empty_weight(void) {
    return weight_of(0); // want: null-deref
}
