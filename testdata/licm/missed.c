// Only what has invariant operands gets a remark.
volatile int port;
int get(int);

int f(int *p, int *q, int n, int d, int a) {
    int s = 0;
    for (int i = 0; i < n; i++) {
        s += *p;
        s += a / d;
        s += a * d;
        s += port;
        s += get(a);
        q[i] = s;
        if (s > 3) s += *q;
    }
    return s;
}

// args: --emit=callgraph --remarks=missed --passes=O1,licm --function=f
