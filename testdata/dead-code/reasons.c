void exit(int);
void output(int);
static void die(void) { exit(1); }

void after_helper(void) {
    die();
    output(1);
    output(2);
}

void impossible_case(unsigned n) {
    switch (n & 1) {
    case 2: output(2);
    }
}

// args: --passes=dead-code
// expected stderr:
// warning[unreachable]: this code never runs
//  --> testdata/dead-code/reasons.c:7:5
//   |
// 6 |     die();
//   |     ----- `die` never returns
// 7 |     output(1);
//   |     ^^^^^^^^^^
// 
// warning[unreachable]: this code never runs
//   --> testdata/dead-code/reasons.c:13:13
//    |
// 12 |     switch (n & 1) {
//    |             ----- this is never 2
// 13 |     case 2: output(2);
//    |             ^^^^^^^^^^

