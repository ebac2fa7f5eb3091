// 128-bit integers, 80-bit floats, and the implicit conversions.
integer main() {
    integer big = 1000000000000000000 * 1000000000000000000;
    float third = 1.0 / 3;
    integer cut = 2.9, code = 'a' + true;
    char next = code;
    printf("%lld|%40d|%-4d|%04d\n", big, -big, cut, code);
    printf("%.19Lf %c %s 100%%\n", third, next, "text");
    return 0;
}

// args: --run --passes= -w --format=short
// expected stdout:
// 1000000000000000000000000000000000000|  -1000000000000000000000000000000000000|2   |0098
// 0.3333333333333333333 b text 100%

