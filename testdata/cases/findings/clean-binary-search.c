// dialect: pcc

int cells[64];

int position(int wanted) {
    int low = 0;
    int high = 64;
    while (low < high) {
        int middle = low + (high - low) / 2;
        if (cells[middle] < wanted)
            low = middle + 1;
        else
            high = middle;
    }
    return low < 64 && cells[low] == wanted ? low : -1;
}
