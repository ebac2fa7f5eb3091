// dialect: pcc

int small[200];
int large[400];

void copy_in(void) {
    for (int i = 0; i < 400; i = i + 1)
        if (i <= 200)
            small[i] = large[i]; // want: out-of-bounds
}
