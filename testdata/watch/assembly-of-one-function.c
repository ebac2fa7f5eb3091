// Only its instructions are shown.
int f(int x) { return x + 1; }
int g(int x) { return x + 2; }

// args: -O1 --emit=asm --function=g
// expected stdout:
// g:
// 	leal	2(%rdi), %eax
// 	ret

