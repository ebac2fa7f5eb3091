// dialect: pcc

struct record { int scores[3]; int id; };

int total(struct record *r) {
    int *score = r->scores;
    return score[0] + score[3]; // want: out-of-bounds
}
