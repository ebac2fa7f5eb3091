// Arguments that no 32-bit offset reaches are an error.
struct huge { char bytes[1500000000]; };
void take(struct huge, struct huge);
void give(struct huge *p) { take(*p, *p); }

// args: -O0 -w --verify-each --emit=asm
// expected exit status: 1
// expected stderr:
// error[limit]: `give` needs more than 1984 MiB of stack
//  --> testdata/asm/huge-frame.c:4:6
//   |
// 4 | void give(struct huge *p) { take(*p, *p); }
//   |      ^^^^

