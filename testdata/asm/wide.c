// 128-bit integers are pairs of registers, and a `long double` expression stays on the x87.
__int128 multiply_add(long a, long b, __int128 c) { return (__int128) a * b + c; }
long double norm(const long double *v) { return v[0] * v[1] - v[2]; }

// args: -O2 -w --verify-each --emit=asm
// expected stdout:
// .file	"testdata/asm/wide.c"
// 
// 	.text
// 	.p2align 4
// 	.globl	multiply_add
// 	.type	multiply_add, @function
// multiply_add:
// 	.cfi_startproc
// 	movq	%rdi, %rax
// 	movq	%rdx, %r9
// 	imulq	%rsi
// 	addq	%r9, %rax
// 	adcq	%rcx, %rdx
// 	ret
// 	.cfi_endproc
// 	.size	multiply_add, .-multiply_add
// 
// 	.text
// 	.p2align 4
// 	.globl	norm
// 	.type	norm, @function
// norm:
// 	.cfi_startproc
// 	fldt	(%rdi)
// 	fldt	16(%rdi)
// 	fmulp
// 	fldt	32(%rdi)
// 	fsubrp
// 	ret
// 	.cfi_endproc
// 	.size	norm, .-norm
// 
// 	.section .note.GNU-stack,"",@progbits

