// dialect: pcc

int tree[256];

void mark(void) {
    for (int i = 1; i <= 256; i = i * 2)
        tree[i] = 1; // want: out-of-bounds
}
