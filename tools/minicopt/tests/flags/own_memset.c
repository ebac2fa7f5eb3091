// The loops of these helpers must not become calls of the functions that they serve.
int printf(const char *, ...);
typedef unsigned long size_t;
#define APART __attribute__((noinline))

APART void fill(char *p, char c, long n) { for (long i = 0; i < n; i++) p[i] = c; }
void *memset(void *p, int c, size_t n) { fill(p, c, n); return p; }

static char buffer[1000];
APART void gather(const char *from, long n) { for (long i = 0; i < n; i++) buffer[i] = from[i]; }
void *memcpy(void *to, const void *from, size_t n) {
    gather(from, n);
    for (size_t i = 0; i < n; i++) ((char *)to)[i] = buffer[i];
    return to;
}

struct large { char bytes[500]; } a, b, c;
volatile long size = sizeof a;
int main(void) {
    memset(&a, 7, size);
    b = a;
    memcpy(&c, &b, size);
    printf("%d %d\n", b.bytes[499], c.bytes[499]);
}
