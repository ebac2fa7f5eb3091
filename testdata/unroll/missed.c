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
// expected stdout:
// digraph callgraph {
//   node [shape=box, fontname="monospace"];
//   f0 [label="get", style=dashed];
//   f1 [label="f"];
//   f1 -> f0;
// }


// expected stderr:
// testdata/unroll/missed.c:6:21: remark: did not unroll the loop at `loop`: its test passes 100 times, and the limit is 15 [unroll]
// testdata/unroll/missed.c:8:21: remark: did not unroll the loop at `loop.2`: its copies would have about 88 instructions, and the limit is 24 [unroll]
// testdata/unroll/missed.c:9:21: remark: did not unroll the loop at `loop.3`: it holds another loop [unroll]
// testdata/unroll/missed.c:10:25: remark: did not unroll the loop at `loop.4`: its trip count is not a known constant [unroll]

