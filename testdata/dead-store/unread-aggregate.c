// A struct that nothing reads is one fault. A store outside its object is another check's.
struct span { int low, high; };

int forgotten(int a) {
    struct span s;
    int cells[2] = {0};
    s.low = a;
    s.high = a;
    cells[2] = a;
    cells[2] = a;
    return cells[0];
}

// args: --passes=dead-store --format=short
// expected stderr:
// testdata/dead-store/unread-aggregate.c:7:5: warning: the value assigned to `s.low` is never read [dead-store]
// testdata/dead-store/unread-aggregate.c:7:5: note: no path from here reads `s.low`

