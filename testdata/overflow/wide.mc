integer main() {
    integer big = 10000000000000000000;
    printf("%d\n", big * big);
    printf("%d\n", big * big * 2);
    return 0;
}

// args: --passes=overflow --format=short
// expected stderr:
// testdata/overflow/wide.mc:4:20: warning: `big * big * 2` overflows a signed integer of 128 bits [overflow]
// testdata/overflow/wide.mc:2:13: note: `big` is 10000000000000000000 here

