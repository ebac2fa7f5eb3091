// What an attribute belongs to depends on where it stands, as in GCC.
// flags: -std=gnu2x
// exit: 0
#define ALIGNED(n) __attribute__((aligned(n)))
#define SECOND(member) __builtin_offsetof(struct { char c; member; }, m)
#if !__has_c_attribute(gnu::packed) || __has_c_attribute(packed)
#error
#endif

typedef int ALIGNED(16) wide;
typedef int ALIGNED(1) loose;
extern loose *somewhere;
extern wide one;

struct [[packed]] unknown { char c; int i; };
struct [[clang::packed]] foreign { char c; int i; };
struct [[__gnu__::packed]] packed { char c; int i; };
struct late { char c; int i; } [[gnu::packed]] late;
_Static_assert(sizeof(struct unknown) == 8 && sizeof(struct foreign) == 8, "");
_Static_assert(sizeof(struct packed) == 5 && sizeof late == 8, "");

_Static_assert(_Alignof(int ALIGNED(16)) == 16 && _Alignof(int *ALIGNED(2)) == 2, "");
_Static_assert(_Alignof(int *ALIGNED(16) *) == 8 && __alignof__(*somewhere) == 1, "");
_Static_assert(SECOND(int *ALIGNED(16) m) == 16 && SECOND(int *ALIGNED(16) *m) == 8, "");
_Static_assert(SECOND(int m ALIGNED(2)) == 4 && SECOND(int (ALIGNED(2) m)) == 2, "");
_Static_assert(SECOND(int m [[gnu::packed]]) == 1 && SECOND(int [[gnu::packed]] m) == 4, "");
_Static_assert(SECOND(typeof(one) m) == 16 && SECOND(typeof(*somewhere) m) == 1, "");
_Static_assert(SECOND(loose m[2]) == 1 && SECOND(wide *m) == 8, "");
_Static_assert(__builtin_types_compatible_p(wide *, int *), "");
_Static_assert(__builtin_constant_p("text") && !__builtin_constant_p(&one), "");

ALIGNED(4096) void first(void) {}
void second(void) ALIGNED(1024);
void second(void) {}

int main(void) {
    volatile unsigned long a = (unsigned long) first, b = (unsigned long) second;
    volatile unsigned long c = (unsigned long) &(wide) {1};
    return a % 4096 || b % 1024 || c % 16;
}
