// flags: --warn=maybe-out-of-bounds
int f(int *a) { int b[16] = {0}, i; for (i = 0; i < 16; i++) if (a[i]) break; return b[i]; } // want: maybe-out-of-bounds
