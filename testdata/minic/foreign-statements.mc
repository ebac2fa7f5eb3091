// Each is named, with what to write instead.
int main() {
    int i = 0;
    for (i = 0; i < 3; i++) { print(i); }
    do { i = 1; } while (false);
    while (i > 0) { break; }
    while (i > 0) { continue; }
    switch (i) { case 1: break; }
    if (i > 0) print(i);
    if (i > 0) {} else if (i < 0) {}
    if (i > 0) {} elif (i < 0) {}
    printf("%d\n", i);
    goto end;
    ;
    return;
}

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/minic/foreign-statements.mc:4:5: error: MiniC has no `for` loop; use `while` [not-in-dialect]
// testdata/minic/foreign-statements.mc:5:5: error: MiniC has no `do` loop; use `while` [not-in-dialect]
// testdata/minic/foreign-statements.mc:6:21: error: MiniC has no `break`; put the test in the loop's condition [not-in-dialect]
// testdata/minic/foreign-statements.mc:7:21: error: MiniC has no `continue`; put the rest of the loop's body under an `if` [not-in-dialect]
// testdata/minic/foreign-statements.mc:8:5: error: MiniC has no `switch`; use `if` [not-in-dialect]
// testdata/minic/foreign-statements.mc:9:16: error: MiniC needs braces around the body of `if` [not-in-dialect]
// testdata/minic/foreign-statements.mc:9:16: note: add them
// testdata/minic/foreign-statements.mc:10:19: error: MiniC has no `else if`; write `else { if … }` [not-in-dialect]
// testdata/minic/foreign-statements.mc:10:19: note: `--extensions` adds this to the language
// testdata/minic/foreign-statements.mc:11:19: error: MiniC has no `elif`; write `else { if … }` [syntax]
// testdata/minic/foreign-statements.mc:12:5: error: MiniC has no `printf`; write `print(value);` [not-in-dialect]
// testdata/minic/foreign-statements.mc:13:5: error: MiniC has no `goto` [not-in-dialect]
// testdata/minic/foreign-statements.mc:14:5: error: MiniC has no empty statement; remove this `;` [not-in-dialect]
// testdata/minic/foreign-statements.mc:15:5: error: `return` needs a value in MiniC [not-in-dialect]
