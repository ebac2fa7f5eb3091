// Corners in which GCC's result is the one that counts.
// flags: -std=c17
// ignore: constant-condition, unreachable
// out: <: %:%: g(0,) 98
// exit: 0
#include <assert.h>
#include <stdio.h>
#define TEXT(...) #__VA_ARGS__
#define SHOW(...) TEXT(__VA_ARGS__)
#define CALL(...) g(0, ## __VA_ARGS__)
#define u8 1 +
#if (1 << -1) != 0 || (1 >> -1) != 2
#error
#endif

struct inside {
    char c;
#pragma pack(push, 1)
    int i;
};
#pragma pack(pop)
struct before { char c; int i; };
#pragma pack(1)
static_assert(sizeof(struct inside) == 5 && sizeof(struct before) == 8, "");
static_assert(-9223372036854775808 < 0 && sizeof 9223372036854775808u == 8, "");

static int calls;
int call(void) { return ++calls; }

int main(void) {
    const int six = 6;
    static int seven = six + 1;
    int row[2] = {[1] = call(), [0] = 4, [1] = 5};
    assert(seven == 7 && row[0] + row[1] == 9 && calls == 0);
    printf("%s %d\n", SHOW(<: %:%: CALL()), u8'a');
}
