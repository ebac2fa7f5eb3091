// Comparisons feed conditional moves and jumps directly. Equality of floats allows for NaNs.
int larger(int a, int b) { return a > b ? a : b; }
int is_set(const unsigned char *flags) { return (*flags & 4) != 0; }
void clear_if_same(double a, double b, int *p) { if (a == b) *p = 0; }

// args: -O2 -w --verify-each --emit=asm
// expected stdout:
// .file	"testdata/asm/conditions.c"
// 
// 	.text
// 	.p2align 4
// 	.globl	larger
// 	.type	larger, @function
// larger:
// 	.cfi_startproc
// 	cmpl	%esi, %edi
// 	movq	%rsi, %rax
// 	cmovg	%edi, %eax
// 	ret
// 	.cfi_endproc
// 	.size	larger, .-larger
// 
// 	.text
// 	.p2align 4
// 	.globl	is_set
// 	.type	is_set, @function
// is_set:
// 	.cfi_startproc
// 	testb	$4, (%rdi)
// 	setne	%al
// 	movzbl	%al, %eax
// 	ret
// 	.cfi_endproc
// 	.size	is_set, .-is_set
// 
// 	.text
// 	.p2align 4
// 	.globl	clear_if_same
// 	.type	clear_if_same, @function
// clear_if_same:
// 	.cfi_startproc
// 	ucomisd	%xmm1, %xmm0
// 	jp	.L2_2
// 	jne	.L2_2
// 	movl	$0, (%rdi)
// 	ret
// .L2_2:
// 	ret
// 	.cfi_endproc
// 	.size	clear_if_same, .-clear_if_same
// 
// 	.section .note.GNU-stack,"",@progbits

