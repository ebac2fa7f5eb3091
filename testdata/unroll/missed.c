// The second loop is unrolled.
int get(int);

int f(int n) {
    int s = 0;
    for (int i = 0; i < 100; i++) s ^= i;
    for (int i = 0; i < 4; i++) s ^= i;
    for (int i = 0; i < 10; i++) s += get(i) * get(s);
    for (int i = 0; i < 2; i++)
        for (int j = 0; j < n; j++) s ^= j;
    return s;
}

// args: --emit=callgraph --remarks=missed --passes=copy-prop,simplify-cfg,unroll
