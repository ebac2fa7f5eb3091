integer main() {
    printf("%*5d", 3, 4); // want: error:invalid-format
    printf("%.*5f", 3, 4.0); // want: error:invalid-format
    scanf("%*5d");
    return 0;
}
