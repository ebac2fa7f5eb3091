static void init(int *a, int *b) { *a = 1; *b = *b + 1; }
int f(void) { int x; init(&x, &x); return x; }
