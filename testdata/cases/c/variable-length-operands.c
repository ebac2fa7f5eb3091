// An operand of `sizeof` that is evaluated after all is checked only once.
#define SIZE(n) sizeof *(char (*)[n])room
#define FOUR(n) SIZE(SIZE(SIZE(SIZE(n))))
#define SIXTEEN(n) FOUR(FOUR(FOUR(FOUR(n))))

static char room[64];

static int next(int *count) {
    return ++*count;
}

int main(void) {
    int count = 2;
    int size = sizeof *(struct pair { char a, b; } (*)[1 + count])(room + next(&count));
    return size * 10 + SIXTEEN(SIXTEEN(SIXTEEN(count)));
}

// exit: 63
