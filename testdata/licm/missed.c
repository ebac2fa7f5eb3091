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

// args: --emit=callgraph --remarks=missed --passes=copy-prop,simplify-cfg,loop-rotate,licm --function=f
// expected stdout:
// digraph callgraph {
//   node [shape=box, fontname="monospace"];
//   f0 [label="get", style=dashed];
//   f1 [label="f"];
//   f1 -> f0;
// }

// expected stderr:
// testdata/licm/missed.c:8:14: remark: did not move `%1` (`*p`) out of its loop: the store to `q[i]` in line 13 may change what it reads [licm]
// testdata/licm/missed.c:9:14: remark: did not move `%2` (`a / d`) out of its loop: it is a division that may fault [licm]
// testdata/licm/missed.c:11:14: remark: did not move `%4` (`port`) out of its loop: it is volatile [licm]
// testdata/licm/missed.c:12:14: remark: did not move `%5` (`get(a)`) out of its loop: the callee may have an effect, or not return [licm]
// testdata/licm/missed.c:14:25: remark: did not move `%9` (`*q`) out of its loop: it may fault, and is not certain to run [licm]
