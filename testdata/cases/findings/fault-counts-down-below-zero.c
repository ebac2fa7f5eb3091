// dialect: pcc

int weights[5000];

void shift_up(void) {
    for (int i = 4999; i >= 0; i = i - 1)
        weights[i] = weights[i - 1]; // want: out-of-bounds
}
