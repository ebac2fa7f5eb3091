// These calls never come before the cost model.
int elsewhere(int);
int odd(int);
int even(int n) { return n ? odd(n - 1) : 1; }
int odd(int n) { return n ? even(n - 1) : 0; }
int f(int (*g)(int)) { return g(1) + elsewhere(2); }

// args: --emit=callgraph --remarks=missed --passes=inline
// expected stdout:
// digraph callgraph {
//   node [shape=box, fontname="monospace"];
//   f0 [label="elsewhere", style=dashed];
//   f1 [label="odd"];
//   f2 [label="even"];
//   f3 [label="f"];
//   f1 -> f2;
//   f2 -> f1;
//   f3 -> f0;
// }


// expected stderr:
// testdata/inline/missed.c:4:30: remark: did not inline `odd`: it is recursive [inline]
// testdata/inline/missed.c:5:29: remark: did not inline `even`: it is recursive [inline]
// testdata/inline/missed.c:6:31: remark: did not inline the call through `%g`: its callee is not known [inline]
// testdata/inline/missed.c:6:38: remark: did not inline `elsewhere`: its definition is not in this module [inline]

