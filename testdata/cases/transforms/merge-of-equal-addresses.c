// Both arms give the same linear address, so their merge is linear too.
#include <stdio.h>

int table[8] = {1, 2, 3, 4, 5, 6, 7, 8};
volatile int choice = 1;

__attribute__((noinline)) int sum(long count) {
    int all = 0;
    for (long i = 0; i < count; i++) {
        int *at;
        if (choice) { choice = 0; at = table + i; } else { putchar('.'); at = table + i; }
        all += *at;
    }
    return all;
}

int main(void) {
    printf("%d\n", sum(4));
    return 0;
}
// out: ...10
// exit: 0
