// Each function has one fault, however many accesses suffer from it.
void free(void *block);
struct pair { int a; int b; };
int left[4];
int right[4];

int null(struct pair *p) { return p ? 0 : p->a + p->b; }

int freed(struct pair *p) { free(p); return p->a + p->b; }

void bound(void) {
    for (int i = 0; i <= 4; i = i + 1) {
        left[i] = 0;
        right[i] = 0;
    }
}

// args: --passes=memory --format=short
// expected stderr:
// testdata/memory/one-finding-for-one-fault.c:7:43: warning: `p->a` reads through a null pointer [null-deref]
// testdata/memory/one-finding-for-one-fault.c:7:35: note: on the way there, this test finds the pointer null
// testdata/memory/one-finding-for-one-fault.c:9:45: warning: `p->a` reads a block that has been freed [use-after-free]
// testdata/memory/one-finding-for-one-fault.c:9:29: note: the block is freed here
// testdata/memory/one-finding-for-one-fault.c:13:9: warning: index 4 is past the end of `left`, which has 4 elements [out-of-bounds]
// testdata/memory/one-finding-for-one-fault.c:4:5: note: `left` is declared here
// testdata/memory/one-finding-for-one-fault.c:12:21: note: in iteration 5 of this loop

