// Two tests that each lead to a read do not cover all calls between them.
struct value { long number; int tag; };

static long weigh(const struct value *it) {
    switch (it->tag) {
    case 1: return it->number;
    case 2: return -it->number;
    case 3: return 3;
    default: return 0;
    }
}

static long twice(const struct value *it) {
    return 2 * weigh(it);
}

long without_a_number(void) {
    struct value it;
    it.tag = 3;
    return twice(&it);
}
