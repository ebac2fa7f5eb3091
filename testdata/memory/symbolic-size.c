// Neither the size nor the index is known, but their difference is.
void *malloc(unsigned long size);

int *squares(int n) {
    int *table = malloc(n * sizeof(int));
    for (int i = 0; i <= n; i = i + 1)
        table[i] = i * i;
    return table;
}

// args: --passes=memory
// expected stderr:
// warning[out-of-bounds]: `table[i]` writes up to 4 bytes past the end of its block
//  --> testdata/memory/symbolic-size.c:7:9
//   |
// 5 |     int *table = malloc(n * sizeof(int));
//   |                  ----------------------- the block is allocated here
// 6 |     for (int i = 0; i <= n; i = i + 1)
//   |                     ------ in the last iteration of this loop
// 7 |         table[i] = i * i;
//   |         ^^^^^^^^

