// `bool`, `nullptr`, `typeof` and attributes need no header.
// flags: -std=c2x -w
int printf(const char *, ...);

[[nodiscard]] static bool is_set([[maybe_unused]] int unused, const int *p) { return p != nullptr; }
[[noreturn]] void exit(int);
struct [[gnu::packed]] tight { char c; int i; };
enum small : unsigned char { LAST = 255 };
static_assert(sizeof(struct tight) == 5 && sizeof(enum small) == 1);

int main() {
    const long fixed = 1'000;
    typeof(fixed) *pointer = &fixed;
    typeof_unqual(fixed) copy = *pointer;
    typeof(int[3]) cells = {};
    bool yes = true;
    switch (++copy) {
    case 1001: cells[0] = 1; [[fallthrough]];
    default:
    }
    printf("%d %d %ld %d %zu\n", is_set(0, nullptr), is_set(0, cells) == yes, copy, cells[0], alignof(long));
    exit(false);
}

// out: 0 1 1001 1 8
// exit: 0
