// `#` and `##` take their operands unexpanded.
#define N 1
#define text(x) #x
#define shown(x) text(x)
#define join(a, b, c) a ## b ## c
#define minus -
text(N) shown(N) text( "q\n"  '"' ) text()
join(N, 2, 3) join(, N, ) join(<, <, =) join(,,) -minus

// args: -E -P
// expected stdout:
// "N" "1" "\"q\\n\" '\"'" ""
// N23 1 <<= - -

