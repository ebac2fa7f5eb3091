// dialect: c

struct hooks { void (*on_start)(void); int count; };

int start(void) {
    struct hooks hooks = {.count = 1};
    hooks.on_start(); // want: null-deref
    return hooks.count;
}
