// dialect: pcc
int input(void);

int samples[500];

void record(void) {
    int i = 0;
    do {
        samples[i] = input();
        i = i + 1;
    } while (i < 500);
}
