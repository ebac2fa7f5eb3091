// Finds words in a text by Knuth, Morris and Pratt's method, and measures edit distances.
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

static char text[1000001];

static int occurrences(char *haystack, char *word, int length) {
    int border[17];
    int count = 0;
    border[0] = -1;
    for (int i = 0; i < length; i = i + 1) {
        int k = border[i];
        while (k >= 0 && word[k] != word[i]) k = border[k];
        border[i + 1] = k + 1;
    }
    for (int matched = 0; *haystack; haystack = haystack + 1) {
        while (matched >= 0 && word[matched] != *haystack) matched = border[matched];
        matched = matched + 1;
        if (matched == length) {
            count = count + 1;
            matched = border[length];
        }
    }
    return count;
}

static int smaller(int a, int b) { return a < b ? a : b; }

static int distance(char *a, char *b, int length) {
    int row[1001];
    for (int j = 0; j <= length; j = j + 1) row[j] = j;
    for (int i = 1; i <= length; i = i + 1) {
        int diagonal = row[0];
        row[0] = i;
        for (int j = 1; j <= length; j = j + 1) {
            int above = row[j];
            row[j] = smaller(smaller(above, row[j - 1]) + 1, diagonal + (a[i - 1] != b[j - 1]));
            diagonal = above;
        }
    }
    return row[length];
}

int main(void) {
    unsigned long total = 0;
    for (int i = 0; i < 1000000; i = i + 1) text[i] = (char) ('a' + next_random() % 4);
    for (int round = 0; round < 40; round = round + 1) {
        total = total + occurrences(text, text + round * 100, 4 + round % 12);
        total = total + distance(text + round, text + 5000 * round, 1000 - round);
    }
    show(total);
    return 0;
}
