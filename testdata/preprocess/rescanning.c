// A macro never expands inside itself, and a call may take its arguments from after the body.
#define loop again + 1
#define again loop * 2
#define apply(f) f
#define inc(x) (x + inc(x))
#define empty
loop; again; apply(inc)(1); inc(inc(2)); inc empty (3); apply(apply)(4);

// args: -E -P
// expected stdout:
// loop * 2 + 1; again + 1 * 2; (1 + inc(1)); ((2 + inc(2)) + inc((2 + inc(2)))); inc (3); apply(4);

