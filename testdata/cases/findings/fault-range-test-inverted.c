// dialect: pcc

int prices[10];

int price_of(int item) {
    if (item >= 10)
        return prices[item]; // want: out-of-bounds
    return 0;
}
