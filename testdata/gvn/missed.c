// Each repeated load, product and call stays, for a reason of its own.
int get(int);

int f(int *p, int *q, int a, int b) {
    int x = *p;
    *q = 1;
    x += *p;
    if (a) x += a * b;
    x += a * b;
    x += get(a);
    return x + get(a);
}

// args: --emit=callgraph --remarks=missed --passes=gvn
