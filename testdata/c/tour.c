// The constructs that C adds to Mini-C.
typedef enum { LOW, HIGH = 4 } level;

typedef struct {
    unsigned flags : 3;
    union {
        int whole;
        char bytes[4];
    };
} cell;

static int twice(int x) { return x << 1; }

int main(void) {
    const cell c = {.flags = 5, .whole = 0x102};
    int (*apply)(int) = twice, total = 0;
    level l = HIGH;
    for (int i = 0, j = 3; i < j; i++, j--) {
        switch (i) {
        case 0:
            total += c.bytes[i];
            break;
        default:
            total |= apply(l);
            goto done;
        }
    }
done:
    return total ^ c.flags;
}

// args: --run --passes=
// expected exit status: 15
