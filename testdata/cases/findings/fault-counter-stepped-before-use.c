// dialect: pcc
int input(void);

int samples[500];

void record(void) {
    int i = 0;
    do {
        i = i + 1;
        samples[i] = input(); // want: out-of-bounds
    } while (i < 500);
}
