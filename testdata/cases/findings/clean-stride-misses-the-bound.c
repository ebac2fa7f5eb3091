// dialect: pcc

int samples[300];

int pair_sums(void) {
    int all = 0;
    for (int i = 0; i <= 299; i = i + 2)
        all = all + samples[i] * samples[i + 1];
    return all;
}
