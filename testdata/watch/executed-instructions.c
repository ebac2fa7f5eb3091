// A call counts although it never returns.
void exit(int);

static int square(int x) { return x * x; }

int main(void) {
    int sum = 0;
    for (int i = 0; i < 5; i++) sum += square(i);
    exit(sum - 30);
}

// args: --run --stats --passes=copy-prop
// expected stderr:
// Statistics:
//          5  IR as lowered        blocks
//          2  IR as lowered        functions
//         14  IR as lowered        instructions
//          5  IR at the end        blocks
//          2  IR at the end        functions
//         12  IR at the end        instructions
//          2  copy-prop            copies removed
// Executed instructions:
//         35  @main                all
//         10  @main                add
//          6  @main                branch
//          6  @main                call
//          6  @main                cmp
//          6  @main                jump
//          1  @main                sub
//         10  @square              all
//          5  @square              mul
//          5  @square              return
//         45  total

