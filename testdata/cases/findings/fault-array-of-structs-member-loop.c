// dialect: pcc

struct player { int scores[3]; int rank; };
struct player players[4];

void reset(void) {
    for (int i = 0; i < 4; i = i + 1)
        for (int j = 0; j < 4; j = j + 1)
            players[i].scores[j] = 0; // want: out-of-bounds
}
