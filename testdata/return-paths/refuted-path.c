// args: --passes=return-paths
// Each path to the end would need a test to go both ways.
int input(void);
int pick(int n) {
    int is_small = n < 10;
    for (int i = 0; i < 3; i++)
        if (input()) return i;
    if (is_small) return 1;
    if (n >= 10) return 2;
}
