// A format must fit its arguments.
integer main() {
    integer n;
    float f;
    printf("%d %d\n", n);
    printf("%d\n", f);
    printf("%s\n", n);
    printf("%q\n");
    scanf("%d", n);
    scanf("%f", &n);
    return 0;
}

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/minic128/formats.mc:5:12: error: this format takes 2 arguments, but is given 1 [invalid-format]
// testdata/minic128/formats.mc:6:20: error: `%d` needs `integer`, but this is `float` [invalid-format]
// testdata/minic128/formats.mc:7:20: error: `%s` needs a string, but this is `integer` [invalid-format]
// testdata/minic128/formats.mc:8:12: error: `%q` is not a conversion [invalid-format]
// testdata/minic128/formats.mc:9:17: error: `%d` needs the address of `integer`, but this is a value; put `&` before it [invalid-format]
// testdata/minic128/formats.mc:10:17: error: `%f` needs the address of `float`, but this is that of `integer` [invalid-format]
