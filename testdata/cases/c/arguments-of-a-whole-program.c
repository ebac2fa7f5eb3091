// flags: --whole-program
int last(int n) { int m; for (int i = 0; i < n; i++) m = i; return m; }
int main(void) { return last(3); }
