// `x` lives across a call that clobbers both registers.
int get(int *);

int f(int x) {
    int cell = 1;
    return get(&cell) + x;
}

// args: -O1 --emit=mir --registers=2
// expected stdout:
// # *** @f before register allocation ***
// .L1_0:                               # entry
//    0  (no code)                      # sets v0 in %rdi
//    1  movl $1, object0
//    2  leaq object0, v1
//    3  call get@PLT                   # reads v1 in %rdi, sets v2 in %rax, clobbers the caller-saved registers
//    4  addl v2, v3                    # v3 starts as v0
//    5  ret                            # reads v3 in %rax
// 
// # *** @f: live ranges ***
// v0   %x         0-1 in %rdi, 1-4 in (%rsp), 4-4 in %rax, 4-4 in %rdi
// v1              2-3 in %rdi
// v2   %0         3-4 in %rax, 4-4 in 8(%rsp)
// v3   %1         4-5 in %rax
// 
// # *** @f after register allocation ***
// .L1_0:                               # entry
//    0  (no code)
//       movq %rdi, (%rsp)              # spill v0
//    1  movl $1, 20(%rsp)
//    2  leaq 20(%rsp), %rdi
//    3  call get@PLT
//       movq (%rsp), %rdi              # reload v0
//       movq %rax, 8(%rsp)             # spill v2
//       movq %rdi, %rax                # copy v0
//    4  addl 8(%rsp), %eax
//    5  ret
// # spill slots: 2, spills: 2, reloads: 1, copies: 1

