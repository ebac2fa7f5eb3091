int printf(const char *, ...), abs(int);
unsigned long strlen(const char *);
void quick_exit(int);
#ifdef LIBRARY
unsigned long strlen(const char *text) { return 77; }
int abs(int number) { return 88; }
void quick_exit(int status) {}
#else
void clear(char *p, int n) { for (int i = 0; i < n; i++) p[i] = 0; }
int main(void) {
    printf("%lu %d", strlen("abc"), abs(-1));
    quick_exit(0);
    printf(" returned %d", __STDC_HOSTED__);
    return 0;
}
#endif
