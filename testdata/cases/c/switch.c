// Dense and sparse switches, fall-through, case ranges and cases inside loops.
// flags: -w
#include <stdio.h>

static int dense(unsigned char c) {
    int r = 0;
    switch (c) {
    case 0: r += 1;
    case 1: r += 2; break;
    default: r = -1;
    case 2: r += 4; break;
    case 3: case 4: return 34;
    case 5: r = 50; break;
    case 'a' ... 'z': return 1;
    case 128 ... 255: return 2;
    }
    return r;
}

static int sparse(long long x) {
    switch (x) {
    case -9223372036854775807LL - 1: return 1;
    case -1000 ... -10: return 2;
    case 4294967296LL: return 3;
    case 0: switch (x + 1) { case 1: return 4; }
    }
    return 0;
}

static void copy(char *to, const char *from, int count) {
    int rounds = (count + 3) / 4;
    switch (count % 4) {
    case 0: do { *to++ = *from++;
    case 3:      *to++ = *from++;
    case 2:      *to++ = *from++;
    case 1:      *to++ = *from++;
            } while (--rounds > 0);
    }
}

int main(void) {
    int inputs[] = {0, 1, 2, 4, 5, 6, 'm', 200, 256};
    for (int i = 0; i < 9; i++) {
        switch (i) { case 3: continue; }
        printf("%d,", dense(inputs[i]));
    }
    printf("%d%d%d%d%d\n", sparse(-9223372036854775807LL - 1), sparse(-10), sparse(1LL << 32),
           sparse(0), sparse(-9));
    char text[8] = {0};
    copy(text, "unrolled", 7);
    puts(text);
    return 0;
}

// out: 3,2,4,50,3,1,2,3,12340
// out: unrolle
// exit: 0
