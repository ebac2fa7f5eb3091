// dialect: pcc
void output(int value);
void free(void *block);

void drain(int *scratch, int rounds) {
    for (int i = 0; i < rounds; i = i + 1) {
        output(i);
        free(scratch); // want: double-free
    }
}
