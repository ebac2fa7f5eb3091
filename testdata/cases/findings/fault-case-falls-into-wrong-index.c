// dialect: c

static const int days[12] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};

int length_of(int month) {
    switch (month) {
    case 11:
    case 12:
        return days[month - 1];
    case 0:
        return days[month - 1]; // want: out-of-bounds
    default:
        return 0;
    }
}
