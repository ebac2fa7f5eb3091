// dialect: pcc

int digits[8];

void normalise(void) {
    for (int i = 0; i < 8; i = i + 1)
        if (digits[i] > 9) {
            digits[i + 1] = digits[i + 1] + digits[i] / 10;
            digits[i] = digits[i] % 10;
        }
}
