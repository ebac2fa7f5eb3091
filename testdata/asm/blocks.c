// Short copies and fills need no call.
struct record { long words[5]; };
void copy(struct record *to, const struct record *from) { *to = *from; }
void clear(struct record *to) { __builtin_memset(to, 0, sizeof *to); }

// args: -O2 -w --verify-each --emit=asm
// expected stdout:
// .file	"testdata/asm/blocks.c"
// 
// 	.text
// 	.p2align 4
// 	.globl	copy
// 	.type	copy, @function
// copy:
// 	.cfi_startproc
// 	movups	(%rsi), %xmm15
// 	movups	%xmm15, (%rdi)
// 	movups	16(%rsi), %xmm15
// 	movups	%xmm15, 16(%rdi)
// 	movq	32(%rsi), %r8
// 	movq	%r8, 32(%rdi)
// 	ret
// 	.cfi_endproc
// 	.size	copy, .-copy
// 
// 	.text
// 	.p2align 4
// 	.globl	clear
// 	.type	clear, @function
// clear:
// 	.cfi_startproc
// 	xorps	%xmm15, %xmm15
// 	movups	%xmm15, (%rdi)
// 	movups	%xmm15, 16(%rdi)
// 	movups	%xmm15, 24(%rdi)
// 	ret
// 	.cfi_endproc
// 	.size	clear, .-clear
// 
// 	.section .note.GNU-stack,"",@progbits

