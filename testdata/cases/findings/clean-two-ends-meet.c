// dialect: pcc

int cells[9];

void reverse(void) {
    int low = 0;
    int high = 8;
    while (low < high) {
        int kept = cells[low];
        cells[low] = cells[high];
        cells[high] = kept;
        low = low + 1;
        high = high - 1;
    }
}
