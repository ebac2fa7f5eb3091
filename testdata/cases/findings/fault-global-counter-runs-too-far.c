// dialect: pcc

int at;
int cells[500];

void clear(void) {
    for (at = 0; at <= 500; at = at + 1)
        cells[at] = 0; // want: out-of-bounds
}
