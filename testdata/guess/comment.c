// dialect: minilang
int main() { return 0; }

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/guess/comment.c:2:1: error: MiniLang has no functions [not-in-dialect]
// testdata/guess/comment.c:2:1: note: `--extensions` adds this to the language

