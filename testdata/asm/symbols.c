// In a shared library, only what no other module can replace is addressed directly.
int open_to_all = 1;
__attribute__((visibility("hidden"))) int own = 2;
extern _Thread_local int per_thread;
int *const address = &own;
int sum(void) { return per_thread + open_to_all + own; }

// args: -O2 -fPIC -w --verify-each --emit=asm
// expected stdout:
// .file	"testdata/asm/symbols.c"
// 
// 	.text
// 	.p2align 4
// 	.globl	sum
// 	.type	sum, @function
// sum:
// 	.cfi_startproc
// 	subq	$8, %rsp
// 	.cfi_def_cfa %rsp, 16
// 	data16 leaq	per_thread@tlsgd(%rip), %rdi
// 	.value	0x6666
// 	rex64 call	__tls_get_addr@PLT
// 	movl	(%rax), %eax
// 	movq	open_to_all@GOTPCREL(%rip), %rsi
// 	addl	(%rsi), %eax
// 	addl	own(%rip), %eax
// 	.cfi_remember_state
// 	addq	$8, %rsp
// 	.cfi_def_cfa %rsp, 8
// 	ret
// 	.cfi_restore_state
// 	.cfi_endproc
// 	.size	sum, .-sum
// 
// 	.data
// 	.p2align 2
// 	.globl	open_to_all
// 	.type	open_to_all, @object
// 	.size	open_to_all, 4
// open_to_all:
// 	.ascii	"\001"
// 	.zero	3
// 
// 	.data
// 	.p2align 2
// 	.globl	own
// 	.hidden	own
// 	.type	own, @object
// 	.size	own, 4
// own:
// 	.ascii	"\002"
// 	.zero	3
// 
// 	.section .data.rel.ro,"aw"
// 	.p2align 3
// 	.globl	address
// 	.type	address, @object
// 	.size	address, 8
// address:
// 	.quad	own
// 
// 	.section .note.GNU-stack,"",@progbits

