// Each access to a whole volatile object stays, and there is no other.
struct pair { int a, b; };
struct odd { char bytes[7]; };
struct large { long words[32]; char tail; };
struct holder { char tag; volatile char flag; };
void take(struct pair);

void stores(volatile struct pair *p) { *p = (struct pair) {0}; *p = (struct pair) {0}; }
void discards(volatile struct pair *p) { *p; (void) *p; (*p, 0); struct pair unused = *p; }
void passes(volatile struct pair *p) { take(p[1]); }
int chooses(int c, volatile struct pair *p) { return (c ? *p : ({ p[1]; })).a; }
int assigns(volatile struct pair *p, struct pair *q) { return (*p = *q).a; }
void pieces(volatile struct odd *p) { *p; }
void loops(volatile struct large *p, struct large *q) { *q = *p; }
void member(struct holder *p) { *p = *p; }
void initialises(void) { volatile struct pair local = {1}; }

// args: -w -O2 --emit=ir
// expected stdout:
// minicopt-ir 1
// conventions defensive_habits literal_loops
// 
// func @take(ptr byval(size 8 align 4 integer))
// 
// func @stores(%p: ptr) {
//   slot $tmp.2 size 8 align 8
//   slot $tmp.3 size 8 align 8
// entry:
//   store $tmp.2, i64 0
//   store $tmp.2, i32 0
//   %0 = load i64, $tmp.2
//   %1 = freeze %0
//   store.volatile %p, %1
//   store $tmp.3, i64 0
//   store $tmp.3, i32 0
//   %2 = load i64, $tmp.3
//   %3 = freeze %2
//   store.volatile %p, %3
//   return
// }
// 
// func @discards(%p: ptr) {
// entry:
//   %0 = load.volatile i64, %p
//   %1 = load.volatile i64, %p
//   %2 = load.volatile i64, %p
//   %3 = load.volatile i64, %p
//   return
// }
// 
// func @passes(%p: ptr) {
//   slot $tmp size 8 align 4
// entry:
//   %0 = ptradd %p, 8, 1
//   %1 = load.volatile i64, %0
//   store $tmp, %1
//   call @take($tmp)
//   return
// }
// 
// func @chooses(%c: i32, %p: ptr) -> i32 {
//   slot $tmp size 8 align 4
// entry:
//   %0 = cmp ne %c, 0
//   branch %0, then, else
// then:
//   %1 = load.volatile i64, %p
//   jump join(%1)
// else:
//   %2 = ptradd %p, 8, 1
//   %3 = load.volatile i64, %2
//   jump join(%3)
// join(%tmp: i64):
//   store $tmp, %tmp
//   %4 = load i32, $tmp
//   return %4
// }
// 
// func @assigns(%p: ptr, %q: ptr) -> i32 {
// entry:
//   %3 = load i64, %q
//   %1 = freeze %3
//   store.volatile %p, %1
//   %4 = load i32, %q
//   return %4
// }
// 
// func @pieces(%p: ptr) {
// entry:
//   %0 = load.volatile i32, %p
//   %1 = ptradd %p, 4, 1
//   %2 = load.volatile i16, %1
//   %3 = ptradd %p, 6, 1
//   %4 = load.volatile i8, %3
//   return
// }
// 
// func @loops(%p: ptr, %q: ptr) {
// entry:
//   jump words(0)
// words(%0: i64):
//   %1 = ptradd %p, %0, 8
//   %2 = load.volatile i64, %1
//   %3 = ptradd %q, %0, 8
//   store %3, %2
//   %4 = add %0, 1
//   %5 = cmp eq %4, 33
//   branch %5, next, words(%4)
// next:
//   return
// }
// 
// func @member(%p: ptr) {
// entry:
//   %0 = load.volatile i16, %p
//   %2 = freeze %0
//   store.volatile %p, %2
//   return
// }
// 
// func @initialises() {
//   slot $local size 8 align 4
// entry:
//   slot.start $local
//   store.volatile $local, i64 0
//   store.volatile $local, i32 1
//   return
// }

