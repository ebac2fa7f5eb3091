// What a callee gives for all arguments counts; what it gives for these does not.
int seven(int n) { return 7; }
int same(int n) { return n; }

int main() {
    if (seven(1) == 7) { print(1); }
    if (same(1) == 1) { print(2); }
    return 0;
}

// args: --passes=constant-condition --format=short
// expected stderr:
// testdata/constant-condition/callee-result.mc:6:9: warning: `seven(1) == 7` is always true [constant-condition]
// testdata/constant-condition/callee-result.mc:6:9: note: the result is always 7

