// dialect: pcc
// Mini-C: a loop with work for the optimiser.
int putchar(int c);

int scaled_sum(int *items, int count, int factor) {
    int sum = 0;
    for (int i = 0; i < count; i = i + 1) {
        int scale = factor * 4;
        sum = sum + items[i] * scale;
    }
    return sum;
}

int main(void) {
    int items[3] = {1, 2, 5};
    putchar('A' + scaled_sum(items, 3, 1));
    putchar('\n');
    return 0;
}
// out: a
// exit: 0
