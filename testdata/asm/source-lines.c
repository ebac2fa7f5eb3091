// Each source line stands above its code.
int twice(int n) {
    int sum = n + n;
    return sum;
}

// args: -O0 -g --source-comments -w --verify-each --emit=asm
// expected stdout:
// .file	"testdata/asm/source-lines.c"
// 
// 	.text
// 	.p2align 4
// 	.globl	twice
// 	.type	twice, @function
// twice:
// 	.cfi_startproc
// # line 2: int twice(int n) {
// 	.file	1 "testdata/asm/source-lines.c"
// 	.loc	1 2
// 	pushq	%rbp
// 	.cfi_def_cfa %rsp, 16
// 	.cfi_offset %rbp, -16
// 	movq	%rsp, %rbp
// 	.cfi_def_cfa %rbp, 16
// 	movq	%rdi, %rax
// # line 3: int sum = n + n;
// 	.loc	1 3
// 	addl	%eax, %eax
// # line 4: return sum;
// 	.loc	1 4
// 	.cfi_remember_state
// 	leave
// 	.cfi_def_cfa %rsp, 8
// 	ret
// 	.cfi_restore_state
// 	.cfi_endproc
// 	.size	twice, .-twice
// 
// 	.section .note.GNU-stack,"",@progbits

