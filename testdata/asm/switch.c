// Dense cases use a table, and many cases with one target a set of bits.
void a(void), b(void), c(void), d(void);
void dense(int n) {
    switch (n) { case 1: a(); break; case 2: b(); break; case 3: c(); break; case 5: d(); }
}
void sparse(int n) {
    switch (n) { case 9: case 13: case 32: case 44: a(); }
}

// args: -O2 -w --verify-each --emit=asm
// expected stdout:
// .file	"testdata/asm/switch.c"
// 
// 	.text
// 	.p2align 4
// 	.globl	dense
// 	.type	dense, @function
// dense:
// 	.cfi_startproc
// 	movl	%edi, %edx
// 	cmpl	$5, %edx
// 	ja	.L4_1
// 	leaq	.LC4_0(%rip), %rsi
// 	movslq	(%rsi,%rdx,4), %rdi
// 	addq	%rsi, %rdi
// 	jmp	*%rdi
// .L4_1:
// 	ret
// .L4_2:
// 	jmp	a@PLT
// .L4_3:
// 	jmp	b@PLT
// .L4_4:
// 	jmp	c@PLT
// .L4_5:
// 	jmp	d@PLT
// 	.cfi_endproc
// 	.size	dense, .-dense
// 	.section .rodata
// 	.p2align 2
// .LC4_0:
// 	.long	.L4_1-.LC4_0
// 	.long	.L4_2-.LC4_0
// 	.long	.L4_3-.LC4_0
// 	.long	.L4_4-.LC4_0
// 	.long	.L4_1-.LC4_0
// 	.long	.L4_5-.LC4_0
// 
// 	.text
// 	.p2align 4
// 	.globl	sparse
// 	.type	sparse, @function
// sparse:
// 	.cfi_startproc
// 	movl	%edi, %edx
// 	leal	-9(%rdx), %edi
// 	cmpl	$35, %edi
// 	ja	.L5_1
// 	movabsq	$34368126993, %rsi
// 	btq	%rdi, %rsi
// 	jb	.L5_3
// .L5_1:
// 	ret
// .L5_3:
// 	jmp	a@PLT
// 	.cfi_endproc
// 	.size	sparse, .-sparse
// 
// 	.section .note.GNU-stack,"",@progbits

