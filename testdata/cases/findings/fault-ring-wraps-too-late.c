// dialect: pcc
int input(void);

int ring[8];

void spin(void) {
    int at = 0;
    for (int i = 0; i < 1000; i = i + 1) {
        ring[at] = input(); // want: out-of-bounds
        at = at + 1;
        if (at > 8)
            at = 0;
    }
}
