// dialect: pcc
void output(int value);

int small[200];
int large[400];

void copy_in(int count) {
    for (int i = 0; i < 400; i = i + 1) {
        if (i < 200)
            small[i] = large[i];
        if (i < count)
            output(small[i]);
    }
}
