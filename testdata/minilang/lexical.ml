// Malformed numbers and stray characters.
float a = 1.;
float b = .5;
float c = 1.2.3;
float d = 1e5;
int e = 12abc;
int f = 9223372036854775808;
int g = 1 ` 2;

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/minilang/lexical.ml:2:11: error: a fraction needs digits on both sides of its point [invalid-literal]
// testdata/minilang/lexical.ml:3:11: error: a fraction needs digits on both sides of its point [invalid-literal]
// testdata/minilang/lexical.ml:4:11: error: this number has a misplaced `.` [invalid-literal]
// testdata/minilang/lexical.ml:5:11: error: MiniLang has no exponents [not-in-dialect]
// testdata/minilang/lexical.ml:6:9: error: a number cannot end in `abc` [invalid-literal]
// testdata/minilang/lexical.ml:7:9: error: this number does not fit in `int` [invalid-literal]
// testdata/minilang/lexical.ml:7:9: note: `int` goes from -9223372036854775808 to 9223372036854775807
// testdata/minilang/lexical.ml:8:11: error: unexpected backtick [invalid-character]

