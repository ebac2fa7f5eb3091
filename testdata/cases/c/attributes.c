// `packed`, `aligned`, `#pragma pack` and `cleanup` change what a program does.
// flags: -w
#include <stddef.h>
#include <stdio.h>

struct __attribute__((packed)) header { char tag; int length; short check; };
struct partly { char tag; long value __attribute__((packed)); } __attribute__((aligned(8)));
typedef int wide_int __attribute__((aligned(16)));
struct spaced { char c; wide_int i; };
#pragma pack(push, 2)
struct halves { char c; long l; };
#pragma pack(pop)

static void leave(int *id) { printf("-%d", *id); }
#define SCOPED __attribute__((cleanup(leave))) int

static int walk(void) {
    SCOPED outer = 1;
    for (int i = 2; i < 5; i++) {
        SCOPED round = i;
        if (i == 2) continue;
        SCOPED inner = 9;
        if (i == 3) goto out;
    }
out:
    return outer++;
}

int main(void) {
    struct header h __attribute__((unused)) = {1, 0x01020304, 5};
    printf("%zu %zu %zu %zu\n", sizeof h, sizeof(struct partly), offsetof(struct spaced, i), sizeof(struct halves));
    printf(" %d %x\n", walk(), h.length);
    return 0;
}

// out: 7 16 16 10
// out: -2-9-3-2 1 1020304
// exit: 0
