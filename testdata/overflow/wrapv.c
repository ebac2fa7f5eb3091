// args: --passes=overflow -fwrapv
int f(void) { int top = 2147483647; return top + 1; }
