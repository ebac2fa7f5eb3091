// Bitwise when every operand is an `integer`, and logical otherwise.
bool noisy() { printf("evaluated\n"); return true; }
integer main() {
    printf("%d %d %d %d\n", 12 and 10, 12 or 10, 12 xor 10, not 12);
    printf("%d %d %d %d\n", 2 and true, true xor 4, not 0.0, !12);
    printf("%d %d\n", false and noisy(), true or noisy());
    printf("%d %d %d\n", 1 or 2 xor 3 and 6, 6 and 2 == 2, -7 mod 3);
    return 0;
}

// args: --run --passes= -w --format=short
// expected stdout:
// 8 14 6 -13
// 1 0 1 0
// 0 1
// 1 1 -1

