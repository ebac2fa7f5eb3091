// Text pasted from a typeset page is named, with its replacement.
int main() {
    int a = 5 – 3;
    int b = a × 2;
    print(“a”);
    print(a ≤ b);
    int é = a @ b;
    return 0;
}

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/minic/characters.mc:3:15: error: unexpected en dash (U+2013); use `-` [invalid-character]
// testdata/minic/characters.mc:4:15: error: unexpected multiplication sign (U+00D7); use `*` [invalid-character]
// testdata/minic/characters.mc:5:11: error: unexpected left double quotation mark (U+201C); use `"` [invalid-character]
// testdata/minic/characters.mc:6:13: error: unexpected less-than-or-equal sign (U+2264); use `<=` [invalid-character]
// testdata/minic/characters.mc:7:9: error: a name cannot contain `é` [invalid-character]
// testdata/minic/characters.mc:7:9: note: use ASCII letters, digits and `_`
// testdata/minic/characters.mc:7:15: error: unexpected character `@` [invalid-character]
