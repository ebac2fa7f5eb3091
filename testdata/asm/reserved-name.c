// To the assembler this name is the current place, so each use would mean another address.
int here __asm__(".") = 1;

// args: -w --emit=asm
// expected exit status: 1
// expected stderr:
// error[unsupported]: assembly has no spelling for the name `.`
//  --> testdata/asm/reserved-name.c:2:5
//   |
// 2 | int here __asm__(".") = 1;
//   |     ^^^^

