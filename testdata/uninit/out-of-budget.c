// The sum is even, so the read never happens. Only trying each of 2^16 paths would show that, and
// so the question is counted, and nothing is reported.
int input(void);

#define STEP(bit) if (input()) sum += 2 << (bit);
#define FOUR(bit) STEP(bit) STEP(bit + 1) STEP(bit + 2) STEP(bit + 3)

int tangled(int start) {
    int x, sum = start;
    if (start != 0)
        x = input();
    FOUR(0) FOUR(4) FOUR(8) FOUR(12)
    return sum == 99999 ? x : 0;
}

// args: --passes=uninit --stats
// expected stderr:
// Statistics:
//         38  IR as lowered        blocks
//          1  IR as lowered        functions
//        147  IR as lowered        instructions
//         38  IR at the end        blocks
//          1  IR at the end        functions
//        147  IR at the end        instructions
//          1  check                reads left undecided by the budget

