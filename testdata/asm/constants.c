// No constant factor or divisor needs a slow instruction.
long times_40(long n) { return n * 40; }
int by_7(int n) { return n / 7; }
unsigned long last_digit(unsigned long n) { return n % 10; }

// args: -O2 -w --verify-each --emit=asm
// expected stdout:
// .file	"testdata/asm/constants.c"
// 
// 	.text
// 	.p2align 4
// 	.globl	times_40
// 	.type	times_40, @function
// times_40:
// 	.cfi_startproc
// 	leaq	(%rdi,%rdi,4), %rax
// 	shlq	$3, %rax
// 	ret
// 	.cfi_endproc
// 	.size	times_40, .-times_40
// 
// 	.text
// 	.p2align 4
// 	.globl	by_7
// 	.type	by_7, @function
// by_7:
// 	.cfi_startproc
// 	movslq	%edi, %rax
// 	movl	$-1840700269, %esi
// 	imulq	%rsi, %rax
// 	sarq	$34, %rax
// 	sarl	$31, %edi
// 	subl	%edi, %eax
// 	ret
// 	.cfi_endproc
// 	.size	by_7, .-by_7
// 
// 	.text
// 	.p2align 4
// 	.globl	last_digit
// 	.type	last_digit, @function
// last_digit:
// 	.cfi_startproc
// 	movabsq	$-3689348814741910323, %rdx
// 	movq	%rdi, %rax
// 	mulq	%rdx
// 	shrq	$3, %rdx
// 	leaq	(%rdx,%rdx,4), %r10
// 	shlq	$1, %r10
// 	movq	%rdi, %rax
// 	subq	%r10, %rax
// 	ret
// 	.cfi_endproc
// 	.size	last_digit, .-last_digit
// 
// 	.section .note.GNU-stack,"",@progbits

