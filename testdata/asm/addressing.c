// Indices and offsets go into the address, and a load into the instruction that uses it.
struct point { int x, y; };
int sum(struct point *points, long i, int n) { return n * points[i + 1].y; }
void bump(long *counts, long i) { counts[i] += 3; }

// args: -O2 -w --verify-each --emit=asm
// expected stdout:
// .file	"testdata/asm/addressing.c"
// 
// 	.text
// 	.p2align 4
// 	.globl	sum
// 	.type	sum, @function
// sum:
// 	.cfi_startproc
// 	movq	%rdx, %rax
// 	imull	12(%rdi,%rsi,8), %eax
// 	ret
// 	.cfi_endproc
// 	.size	sum, .-sum
// 
// 	.text
// 	.p2align 4
// 	.globl	bump
// 	.type	bump, @function
// bump:
// 	.cfi_startproc
// 	addq	$3, (%rdi,%rsi,8)
// 	ret
// 	.cfi_endproc
// 	.size	bump, .-bump
// 
// 	.section .note.GNU-stack,"",@progbits

