// dialect: pcc

int marks[100];

void clear(void) {
    for (unsigned long i = 0; i < sizeof marks; i = i + 1)
        marks[i] = 0; // want: out-of-bounds
}
