// dialect: c
void output(int value);

int counts[256];

void tally(void) {
    unsigned char at = 250;
    for (int i = 0; i < 1000; i++)
        counts[at++]++;
    for (unsigned i = 256; i-- > 0;)
        output(counts[i]);
}
