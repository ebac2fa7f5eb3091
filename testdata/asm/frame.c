// The quick way out needs no frame, and a last call is a jump.
int fetch(int), finish(int);
int work(int *cache, int key) {
    if (*cache) return *cache;
    return finish(fetch(key) + 1);
}

// args: -O2 -w --verify-each --emit=asm
// expected stdout:
// .file	"testdata/asm/frame.c"
// 
// 	.text
// 	.p2align 4
// 	.globl	work
// 	.type	work, @function
// work:
// 	.cfi_startproc
// 	movl	(%rdi), %eax
// 	testl	%eax, %eax
// 	je	.L2_2
// 	ret
// .L2_2:
// 	subq	$8, %rsp
// 	.cfi_def_cfa %rsp, 16
// 	movq	%rsi, %rdi
// 	call	fetch@PLT
// 	leal	1(%rax), %edi
// 	.cfi_remember_state
// 	addq	$8, %rsp
// 	.cfi_def_cfa %rsp, 8
// 	jmp	finish@PLT
// 	.cfi_restore_state
// 	.cfi_endproc
// 	.size	work, .-work
// 
// 	.section .note.GNU-stack,"",@progbits

