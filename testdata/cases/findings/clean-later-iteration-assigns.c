int f(void) { int u; for (int i = 1; i < 3; i++) if (i > 1) u = 1; return u; }
