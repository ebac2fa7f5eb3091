// Counts keys in a hash table with open addressing.
int putchar(int c);

static void show(unsigned long n) {
    if (n > 9) show(n / 10);
    putchar('0' + (int) (n % 10));
}

static unsigned long seed = 88172645463325252ul;

static unsigned next_random(void) {
    seed = seed * 6364136223846793005ul + 1442695040888963407ul;
    return (unsigned) (seed / 8589934592ul);
}

void *calloc(unsigned long count, unsigned long size);
void free(void *block);

struct entry {
    unsigned key;
    int count;
};

struct table {
    struct entry *entries;
    unsigned capacity;
    unsigned used;
};

static struct entry *find(struct table *table, unsigned key) {
    unsigned slot = key * 2654435761u / 128 & table->capacity - 1;
    while (table->entries[slot].count != 0 && table->entries[slot].key != key)
        slot = slot + 1 & table->capacity - 1;
    return &table->entries[slot];
}

static void grow(struct table *table) {
    struct table old = *table;
    table->capacity = old.capacity * 2;
    table->entries = calloc(table->capacity, sizeof(struct entry));
    for (unsigned i = 0; i < old.capacity; i = i + 1)
        if (old.entries[i].count != 0) *find(table, old.entries[i].key) = old.entries[i];
    free(old.entries);
}

static int add(struct table *table, unsigned key) {
    if (table->used * 4 > table->capacity * 3) grow(table);
    struct entry *entry = find(table, key);
    if (entry->count == 0) {
        entry->key = key;
        table->used = table->used + 1;
    }
    return entry->count = entry->count + 1;
}

int main(void) {
    unsigned long total = 0;
    for (int round = 0; round < 60; round = round + 1) {
        struct table table = {calloc(16, sizeof(struct entry)), 16, 0};
        for (int i = 0; i < 400000; i = i + 1) total = total + add(&table, next_random() % 40000 * 7919);
        free(table.entries);
    }
    show(total);
    return 0;
}
