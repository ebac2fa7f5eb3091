// A number as a condition means `!= 0`, and gets a warning.
int main() {
    int n = 2;
    while (n) {
        n = n - 1;
        if (n) { print(n); }
    }
    return 0;
}

// args: --passes= --format=short --run
// expected stdout: 1

// expected stderr:
// testdata/minic/int-condition.mc:4:12: warning: this condition is an `int`, not a `bool` [int-condition]
// testdata/minic/int-condition.mc:4:12: note: compare it with zero
// testdata/minic/int-condition.mc:6:13: warning: this condition is an `int`, not a `bool` [int-condition]
// testdata/minic/int-condition.mc:6:13: note: compare it with zero

