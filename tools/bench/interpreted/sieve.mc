// Counts the primes up to ten million.
bool[10000001] composite;

integer main() {
    integer count = 0;
    for (integer i = 2; i <= 10000000; i = i + 1) {
        if (!composite[i]) {
            count = count + 1;
            for (integer j = i * i; j <= 10000000; j = j + i) composite[j] = true;
        }
    }
    printf("%d\n", count);
    return 0;
}
