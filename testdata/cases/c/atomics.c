// Atomic objects and thread-local variables, on one thread.
// flags: -w
#include <stdatomic.h>
#include <stdio.h>

struct pair { short a, b; };
static _Thread_local int own = 4;
static atomic_flag lock = ATOMIC_FLAG_INIT;
static _Atomic struct pair both;

static int next(void) { static _Thread_local int count; return ++count; }

int main(void) {
    atomic_int counter = 1;
    _Atomic double real = 1.5;
    _Atomic unsigned char small = 255;
    counter += 4, counter *= 3, real *= 2, small++;
    int expected = 0;
    int missed = atomic_compare_exchange_strong(&counter, &expected, 7);
    int hit = atomic_compare_exchange_strong(&counter, &expected, 8);
    printf("%d %d %d %g %d\n", missed, hit, expected, real, small);
    int before = atomic_fetch_or(&counter, 3);
    printf("%d %d\n", before, atomic_exchange_explicit(&counter, 0, memory_order_relaxed));
    int was_set = atomic_flag_test_and_set(&lock);
    printf("%d %d\n", was_set, atomic_flag_test_and_set(&lock));
    both = (struct pair){5, 6};
    struct pair seen = both;
    int plain = 1, *pointer = &own;
    __sync_fetch_and_add(&plain, 2);
    __atomic_sub_fetch(&plain, 1, __ATOMIC_SEQ_CST);
    printf("%d %d %d\n", seen.b, __sync_val_compare_and_swap(&plain, 2, 9), next());
    return *pointer + next() + plain;
}

// out: 0 1 15 3 0
// out: 8 11
// out: 0 1
// out: 6 2 1
// exit: 15
