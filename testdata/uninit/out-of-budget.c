// No choice of steps gives that sum. Only trying each of 2^16 paths would show that, and
// so the question is counted, and nothing is reported.
int input(void);

#define STEP(bit) if (input()) sum += 1000003 + 7919 * (bit) * (bit);
#define FOUR(bit) STEP(bit) STEP(bit + 1) STEP(bit + 2) STEP(bit + 3)

int tangled(int start) {
    int x, sum = start;
    if (start != 0)
        x = input();
    FOUR(0) FOUR(4) FOUR(8) FOUR(12)
    return sum == 12345678 ? x : 0;
}

// args: --passes=uninit --stats
// expected stderr:
// Statistics:
//         38  IR as lowered        blocks
//          1  IR as lowered        functions
//        219  IR as lowered        instructions
//         38  IR at the end        blocks
//          1  IR at the end        functions
//        219  IR at the end        instructions
//        568  check                instructions run symbolically
//          1  check                reads left undecided by the budget

