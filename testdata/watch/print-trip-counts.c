// Induction variables and trip counts, in loops as they are lowered.
void use(long);
void constant(void) { for (int i = -2; i <= 10; i += 3) use(i); }
void bottom_tested(int n) { int i = 0; do use(i); while (++i < n); }
void down(int n) { for (int i = n - 1; i >= 0; i -= 2) use(i); }
void widened(long n, int k) { for (int i = 0, j = k; i < n; i++, j += 2 * k) use(j); }
void pointer(int *a, long n) { for (int *p = a, *end = a + n; p != end; p++) use(*p); }
void narrow(void) { for (unsigned char c = 250; c != 4; c++) use(c); }
void past_zero(void) { for (unsigned u = 3; u < 4; u--) use(u); }
void may_skip_the_bound(unsigned n) { for (unsigned u = 0; u < n; u += 2) use(u); }
void both_arms(int *a) { for (int i = 0; i < 9;) if (a[i]) use(i++); else i += 1; }
void one_arm(int *a) { for (int i = 0; i < 9;) if (a[i]) i++; }
void search(int *a) { for (int i = 0; i < 9; i++) if (a[i]) break; }

// args: -w --passes=print<loops>
// expected stdout:
// ; *** print<loops> for @constant ***
// loop at loop: depth 1, blocks {loop, body}, latches {body}, exits {done}
//   induction variable %i.1 = {-2,+,3}
//   trip count 5
// 
// ; *** print<loops> for @bottom_tested ***
// loop at loop: depth 1, blocks {loop}, latches {loop}, exits {done}
//   induction variable %i.1 = {0,+,1}
//   trip count %n, unless the first test fails
// 
// ; *** print<loops> for @down ***
// loop at loop: depth 1, blocks {loop, body}, latches {body}, exits {done}
//   induction variable %i.1 = {%n - 1,+,-2}
//   trip count ceil(%n / 2), unless the first test fails
// 
// ; *** print<loops> for @widened ***
// loop at loop: depth 1, blocks {loop, body}, latches {body}, exits {done}
//   induction variable %i.1 = {0,+,1}
//   induction variable %j.1 = {%k,+,2 * %k}
//   trip count %n, unless the first test fails
// 
// ; *** print<loops> for @pointer ***
// loop at loop: depth 1, blocks {loop, body}, latches {body}, exits {done}
//   induction variable %p.1 = {%a,+,4}, may wrap
//   trip count %n, unless the first test fails
// 
// ; *** print<loops> for @narrow ***
// loop at loop: depth 1, blocks {loop, body}, latches {body}, exits {done}
//   induction variable %c.1 = {-6,+,1}, may wrap
// 
// ; *** print<loops> for @past_zero ***
// loop at loop: depth 1, blocks {loop, body}, latches {body}, exits {done}
//   induction variable %u.1 = {3,+,-1}, may wrap
//   trip count 4
// 
// ; *** print<loops> for @may_skip_the_bound ***
// loop at loop: depth 1, blocks {loop, body}, latches {body}, exits {done}
//   induction variable %u.1 = {0,+,2}, may wrap
// 
// ; *** print<loops> for @both_arms ***
// loop at loop: depth 1, blocks {loop, body, then, else, endif}, latches {endif}, exits {done}
//   induction variable %i.1 = {0,+,1}
//   trip count 9
// 
// ; *** print<loops> for @one_arm ***
// loop at loop: depth 1, blocks {loop, body, then, endif}, latches {endif}, exits {done}
// 
// ; *** print<loops> for @search ***
// loop at loop: depth 1, blocks {loop, body, endif}, latches {endif}, exits {then, done}
//   induction variable %i.1 = {0,+,1}
//   trip count at most 9

