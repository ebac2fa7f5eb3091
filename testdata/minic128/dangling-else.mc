// The `else` goes with the nearer `if`.
integer main() {
    if (true)
        if (false) return 1;
    else return 2;
    return 3;
}

// args: --passes= --format=short --run
// expected exit status: 2
// expected stderr:
// testdata/minic128/dangling-else.mc:5:5: warning: this `else` could belong to either of two `if`s [dangling-else]
// testdata/minic128/dangling-else.mc:3:5: note: it does not go with this one
// testdata/minic128/dangling-else.mc:4:9: note: but with this one
// testdata/minic128/dangling-else.mc:5:5: note: say so with braces

