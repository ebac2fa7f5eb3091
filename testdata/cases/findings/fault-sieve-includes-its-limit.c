// dialect: pcc

char composite[1000];

void sieve(void) {
    for (int i = 2; i < 32; i = i + 1)
        for (int j = i * i; j <= 1000; j = j + i)
            composite[j] = 1; // want: out-of-bounds
}
