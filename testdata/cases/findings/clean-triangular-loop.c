int f(void) { int r; for (int i = 0; i < 3; i++) for (int j = 0; j < i; j++) r = j; return r; }
