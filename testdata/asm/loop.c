// The test stands at the bottom, the top is aligned, and the table's address is found once.
static int table[256];
void count(const unsigned char *text) { while (*text) table[*text++]++; }
int *counts(void) { return table; }

// args: -O2 -w --verify-each --emit=asm
// expected stdout:
// .file	"testdata/asm/loop.c"
// 
// 	.text
// 	.p2align 4
// 	.globl	count
// 	.type	count, @function
// count:
// 	.cfi_startproc
// 	movzbl	(%rdi), %r8d
// 	leaq	table(%rip), %rsi
// 	testb	%r8b, %r8b
// 	je	.L0_5
// 	.p2align 4,,10
// .L0_2:
// 	addq	$1, %rdi
// 	movzbl	%r8b, %eax
// 	addl	$1, (%rsi,%rax,4)
// 	movzbl	(%rdi), %r8d
// 	testb	%r8b, %r8b
// 	jne	.L0_2
// .L0_5:
// 	ret
// 	.cfi_endproc
// 	.size	count, .-count
// 
// 	.text
// 	.p2align 4
// 	.globl	counts
// 	.type	counts, @function
// counts:
// 	.cfi_startproc
// 	leaq	table(%rip), %rax
// 	ret
// 	.cfi_endproc
// 	.size	counts, .-counts
// 
// 	.bss
// 	.p2align 4
// 	.type	table, @object
// 	.size	table, 1024
// table:
// 	.zero	1024
// 
// 	.section .note.GNU-stack,"",@progbits

