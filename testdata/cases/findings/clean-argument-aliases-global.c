int count;
static int share(int *out) { *out = 5; return 10 / count; }
int f(void) { count = 0; return share(&count); }
