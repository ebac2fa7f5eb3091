static void put(int *a, int i, int v) {
    a[i] = v;
}

int through_callee(void) {
    int a[40] = {0}, j = 0;
    for (int i = 0; i < 30; i++) {
        if (i % 2) j += 2; else j += 1;
        put(a, j, i); // want: out-of-bounds
    }
    return a[1];
}
