// These calls never come before the cost model.
int elsewhere(int);
int odd(int);
int even(int n) { return n ? odd(n - 1) : 1; }
int odd(int n) { return n ? even(n - 1) : 0; }
int f(int (*g)(int)) { return g(1) + elsewhere(2); }

// args: --emit=callgraph --remarks=missed --passes=inline
