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
// expected stdout:
// digraph callgraph {
//   node [shape=box, fontname="monospace"];
//   f0 [label="get", style=dashed];
//   f1 [label="f"];
//   f1 -> f0;
// }


// expected stderr:
// testdata/gvn/missed.c:7:10: remark: did not remove the load `%0` (`*p`): the store to `*q` in line 6 may change what it reads [gvn]
// testdata/gvn/missed.c:9:10: remark: did not replace `%3` (`a * b`) by `%2` (`a * b`) in line 8: that is not computed on every path to here [gvn]
// testdata/gvn/missed.c:11:16: remark: did not replace `%5` (`get(a)`) by the call of `get` in line 10: the callee may read or write memory [gvn]

