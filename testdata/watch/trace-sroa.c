// Each field is a variable, and a copy reads them all.
struct pair { int x, y; };

int f(int c) {
    struct pair a = {1, 2};
    if (c) a.y = 3;
    struct pair b = a;
    return b.x + b.y;
}

// args: --passes=sroa --trace=sroa
