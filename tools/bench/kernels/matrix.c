// Multiplies square matrices of doubles.
int putchar(int c);

static void show(unsigned long n) {
    if (n > 9) show(n / 10);
    putchar('0' + (int) (n % 10));
}

static unsigned long seed = 88172645463325252ul;

static unsigned next_random(void) {
    seed = seed * 6364136223846793005ul + 1442695040888963407ul;
    return (unsigned) (seed / 8589934592ul);
}

static double a[301][301];
static double b[301][301];
static double c[301][301];

static void multiply(int n, double (*x)[301], double (*y)[301], double (*product)[301]) {
    for (int i = 0; i < n; i = i + 1) {
        for (int j = 0; j < n; j = j + 1) {
            double sum = 0;
            for (int k = 0; k < n; k = k + 1) sum = sum + x[i][k] * y[k][j];
            product[i][j] = sum / n;
        }
    }
}

int main(void) {
    double trace = 0;
    for (int i = 0; i < 301; i = i + 1) {
        for (int j = 0; j < 301; j = j + 1) {
            a[i][j] = next_random() % 100 / 50.0;
            b[i][j] = next_random() % 100 / 50.0;
        }
    }
    for (int round = 0; round < 10; round = round + 1) {
        multiply(301 - round, a, b, c);
        multiply(301 - round, c, b, a);
    }
    for (int i = 0; i < 301; i = i + 1) trace = trace + a[i][i];
    show((unsigned long) (trace * 1000));
    return 0;
}
