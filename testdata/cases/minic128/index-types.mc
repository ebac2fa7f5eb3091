// An index is an `integer`, and nothing that only widens to one.
integer main() {
    integer[200] seen;
    char c = 'a';
    seen[c] = 1; // want: error:type-mismatch
    seen[c > 'a'] = 1; // want: error:type-mismatch
    scanf("%d", seen + c); // want: error:type-mismatch
    return seen[c - 'a'];
}
