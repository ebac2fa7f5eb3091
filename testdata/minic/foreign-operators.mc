// Each is named, with what to write instead.
int main() {
    int i = 0;
    i++;
    --i;
    i += 2;
    i = i % 2;
    i = i > 0 ? 1 : 2;
    i = (int) true;
    print(i > 0 and not false);
    if (i = 1) {}
    if (i =< 1) {}
    i == 1;
    return i ** 2;
}

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/minic/foreign-operators.mc:4:6: error: MiniC has no `++`; write `i = i + 1` [not-in-dialect]
// testdata/minic/foreign-operators.mc:4:6: note: this file was read as MiniC; `--dialect=c` fits it better
// testdata/minic/foreign-operators.mc:5:5: error: MiniC has no `--`; write `i = i - 1` [not-in-dialect]
// testdata/minic/foreign-operators.mc:6:7: error: MiniC has no `+=`; write `i = i + …` [not-in-dialect]
// testdata/minic/foreign-operators.mc:7:11: error: MiniC has no `%`; write `a - b * (a / b)` [not-in-dialect]
// testdata/minic/foreign-operators.mc:7:11: note: `--extensions` adds this to the language
// testdata/minic/foreign-operators.mc:8:15: error: MiniC has no `?:`; use `if` [not-in-dialect]
// testdata/minic/foreign-operators.mc:9:9: error: MiniC has no casts [not-in-dialect]
// testdata/minic/foreign-operators.mc:10:17: error: MiniC has no `and`; use `&&` [not-in-dialect]
// testdata/minic/foreign-operators.mc:10:21: error: MiniC has no `not`; use `!` [not-in-dialect]
// testdata/minic/foreign-operators.mc:11:11: error: an assignment is a statement in MiniC, and has no value [not-in-dialect]
// testdata/minic/foreign-operators.mc:11:11: note: to compare, write `==`
// testdata/minic/foreign-operators.mc:12:11: error: there is no operator `=<`; write `<=` [syntax]
// testdata/minic/foreign-operators.mc:13:5: error: this expression is not a statement in MiniC [not-in-dialect]
// testdata/minic/foreign-operators.mc:13:5: note: to assign, write `=`
// testdata/minic/foreign-operators.mc:14:14: error: there is no operator `**`; multiply in a loop [syntax]
