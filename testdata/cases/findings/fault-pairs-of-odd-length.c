// dialect: pcc

int samples[301];

int pair_sums(void) {
    int all = 0;
    for (int i = 0; i < 301; i = i + 2)
        all = all + samples[i] * samples[i + 1]; // want: out-of-bounds
    return all;
}
