// dialect: minic128
integer main() {
    integer[4] row;
    scanf("%d", row + 4); // want: out-of-bounds
    return 0;
}
