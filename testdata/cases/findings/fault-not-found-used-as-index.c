// dialect: pcc

int prices[4];

static int position(int code) {
    if (code == 10)
        return 0;
    if (code == 20)
        return 1;
    return -1;
}

int price(void) {
    return prices[position(30)]; // want: out-of-bounds
}
