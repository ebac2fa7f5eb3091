// dialect: pcc

int small[200];
int large[400];

void copy_in(int wanted) {
    for (int i = 0; i < 400; i = i + 1)
        if (wanted)
            small[i] = large[i]; // want: out-of-bounds
}
