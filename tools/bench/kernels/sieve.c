// Counts primes with the sieve of Eratosthenes.
int putchar(int c);

static void show(unsigned long n) {
    if (n > 9) show(n / 10);
    putchar('0' + (int) (n % 10));
}

static char composite[2000001];

static int count_primes(int limit) {
    int count = 0;
    for (int i = 0; i <= limit; i = i + 1) composite[i] = 0;
    for (int i = 2; i <= limit; i = i + 1) {
        if (composite[i]) continue;
        count = count + 1;
        for (long j = (long) i * i; j <= limit; j = j + i) composite[j] = 1;
    }
    return count;
}

int main(void) {
    unsigned long total = 0;
    for (int round = 0; round < 60; round = round + 1) total = total + count_primes(2000000 - round);
    show(total);
    return 0;
}
