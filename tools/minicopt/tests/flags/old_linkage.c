int initialized, shared;
#ifdef LIBRARY
int initialized = 5;
long grows[100];
extern inline int twice(int);
inline int twice(int x) { return 2 * x; }
int square(int x) { return x * x; }
void set(void) { shared = 9; grows[99] = -1; }
#else
long grows[1], after;
int printf(const char *, ...), twice(int);
void set(void);
extern inline int square(int x) { return x * x; }
int main(void) {
    set();
    printf("%d %d %ld %d %d\n", initialized, shared, after, twice(3), square(2 * __GNUC_GNU_INLINE__));
    return 0;
}
#endif
