// `b` is kept at first, and split once `clear` is inlined, so it gets no remark.
struct pair { int x, y; };
void use(struct pair *);
static void clear(struct pair *p) { p->x = 0; }

int f(int i) {
    struct pair a = {1, 2};
    struct pair b = {3, 4};
    int table[4] = {1, 2, 3, 4};
    union { int i; char c[4]; } u;
    volatile int v = 1;
    u.i = i;
    use(&a);
    clear(&b);
    return b.y + table[i] + u.c[1] + v;
}

// args: --emit=callgraph --remarks=missed --passes=sroa,inline,sroa --function=f
// expected stdout:
// digraph callgraph {
//   node [shape=box, fontname="monospace"];
//   f0 [label="use", style=dashed];
//   f2 [label="f"];
//   f2 -> f0;
// }


// expected stderr:
// testdata/sroa/missed.c:7:17: remark: kept `a` in memory: its address escapes through the call of `use` in line 13 [sroa]
// testdata/sroa/missed.c:9:9: remark: kept `table` in memory: the offset of `%8` (`table[i]`) in line 15 is not constant [sroa]
// testdata/sroa/missed.c:10:33: remark: kept `u` in memory: `%12` (`u.c[1]`) in line 15 overlaps an access of another size [sroa]
// testdata/sroa/missed.c:11:18: remark: kept `v` in memory: the store to `v` in line 11 is volatile [sroa]
// testdata/sroa/missed.c:13:5: remark: did not inline `use`: its definition is not in this module [inline]

