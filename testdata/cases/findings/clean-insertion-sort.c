// dialect: pcc

int cells[100];

void sort(void) {
    for (int i = 1; i < 100; i = i + 1) {
        int kept = cells[i];
        int j = i - 1;
        while (j >= 0 && cells[j] > kept) {
            cells[j + 1] = cells[j];
            j = j - 1;
        }
        cells[j + 1] = kept;
    }
}
